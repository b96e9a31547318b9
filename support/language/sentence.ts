import type { Plan } from '../scenario/plan';
import type { Scenario } from '../scenario/scenario';

/** A slot in a sentence. */
export interface Parameter<Value = unknown> {
  /** As it appears in the list of sentences: `{range}`. Unique. */
  readonly name: string;
  readonly about: string;
  /** A regular expression with no capturing group. Let it match mistakes too, so that `parse` can explain them. */
  readonly pattern: string;
  /** Throws a SpecError that says what to write instead. */
  parse(text: string, plan: Plan): Value;
  /** How long a step with this argument may wait. A step's timeout is the sum of these, plus a margin. */
  waitsMs?(value: Value): number;
}

export interface SentenceBody<Values extends readonly unknown[]> {
  /** It judges the drive or a result, under any keyword. A scenario passes only if it has such a step. */
  readonly isCheck?: boolean;
  /** One line for the reference. */
  readonly about: string;
  /** The steps of a scenario that uses the sentence and passes on the built-in rig. A test runs it. */
  readonly example?: string;
  /** What the operator answers in the example, if it asks. Unattended, such an example is skipped. */
  readonly exampleAnswer?: string;
  /** Says what the step needs and will do, with no I/O. It is called before the run, and again just before `run`. */
  plan?(plan: Plan, ...values: Values): void;
  /** How long it may wait for what the rig, rather than its text, decides. */
  waitsMs?(plan: Plan): number;
  run?(scenario: Scenario, ...values: Values): void | Promise<void>;
}

export interface Sentence extends SentenceBody<unknown[]> {
  /** A Cucumber expression. */
  readonly expression: string;
  readonly parameters: readonly Parameter[];
}

/** By a common sentence's expression: its example, where that needs a drive of one family. */
export type Examples = Readonly<Record<string, string>>;

export interface Topic {
  readonly name: string;
  readonly sentences: readonly Sentence[];
}

type ValuesOf<Parameters> = {
  -readonly [Index in keyof Parameters]: Parameters[Index] extends Parameter<infer Value> ? Value : never;
};

/**
 * Defines a sentence, with its arguments typed by its parameters:
 *
 *     sentence`the ${signal} is ${range}`({ about, example, plan, run })
 *
 * The text is a Cucumber expression, so `a/an` is a choice and `(s)` is optional.
 */
export function sentence<const Parameters extends readonly Parameter[]>(
  text: TemplateStringsArray,
  ...parameters: Parameters
): (body: SentenceBody<ValuesOf<Parameters>>) => Sentence {
  const expression = String.raw({ raw: text }, ...parameters.map(({ name }) => `{${name}}`));
  return (body) => ({ ...(body as unknown as SentenceBody<unknown[]>), expression, parameters });
}
