import type { Check } from '../checks/observable';
import type { Plan } from '../scenario/plan';
import type { Scenario } from '../scenario/scenario';

/** A slot in a sentence. */
export interface Parameter<Value = unknown> {
  /** As it appears in the list of sentences: `{range}`. Unique. */
  readonly name: string;
  readonly about: string;
  /** A regular expression with no capturing group. Let it match mistakes too, so that `parse` can explain them. */
  readonly pattern: string;
  /** Found in every text that `pattern` matches. It spares other steps the compiling of a long pattern. */
  readonly prefilter?: RegExp;
  /** Throws a SpecError that says what to write instead. */
  parse(text: string, plan: Plan): Value;
  /** How long a step with this argument may wait. A step's timeout is the sum of these, plus a margin. */
  waitsMs?(value: Value): number;
  /** Whether this text is a new word in an older sentence, which then yields as a new sentence does. */
  yields?(text: string): boolean;
}

/** `run` gets what `plan` has returned, or else the values of the sentence's parameters. */
export interface SentenceBody<Values extends readonly unknown[], Planned = void> {
  /** It judges the drive or a result, under any keyword. A scenario passes only if it has such a step. */
  readonly isCheck?: boolean;
  /** One line for the reference. */
  readonly about: string;
  /** The steps of a scenario that uses the sentence and passes on the built-in rig. A test runs it. */
  readonly example?: string;
  /** What the operator answers in the example, if it asks. Unattended, such an example is skipped. */
  readonly exampleAnswer?: string;
  /** A step or sentence that reads the same takes its place. Set it on a new sentence, so that no spec becomes ambiguous. */
  readonly yields?: boolean;
  /**
   * Says what the step needs and will do, and works out what `run` needs. It touches no device and keeps no live state,
   * since it is called in the review too.
   */
  plan?(plan: Plan, ...values: Values): Planned;
  /** What it requires, for a sentence that has it inside: "until …", "at every point, …". */
  toCheck?(plan: Plan, ...values: Values): Check;
  /** It goes on until the scenario ends, so it cannot be repeated. */
  readonly lasts?: boolean;
  /** How long it may wait for what the rig, rather than its text, decides. */
  waitsMs?(plan: Plan): number;
  run?(scenario: Scenario, ...values: undefined extends Planned ? Values : [planned: Planned]): void | Promise<void>;
}

export interface Sentence extends Omit<SentenceBody<unknown[], unknown>, 'run'> {
  run?(scenario: Scenario, ...values: unknown[]): void | Promise<void>;
  /** A Cucumber expression. */
  readonly expression: string;
  /** It is a user's driver's. Like a user's step, it is never reworded into a built-in sentence. */
  readonly isUserDefined?: boolean;
  readonly parameters: readonly Parameter[];
  /** Set if it takes steps in a doc string, which `run` gets after its other values. Gives how often they run, at least. */
  countPasses?(...values: unknown[]): number;
}

/** Whether a step that reads the same takes the place of this match. */
export function yieldsWith(sentence: Sentence | undefined, texts: () => readonly (string | undefined)[]): boolean {
  return (
    !!sentence && (sentence.yields || sentence.parameters.some(({ yields }, index) => yields?.(texts()[index] ?? '')))
  );
}

/** The steps inside a step. */
export interface Block {
  /** Runs them once. `pass` is for messages: `repetition 3 of 20`. */
  run(pass: string): Promise<void>;
}

/** By a common sentence's expression: its example, where that needs a drive of one family. */
export type Examples = Readonly<Record<string, string>>;

export interface Topic {
  readonly name: string;
  readonly sentences: readonly Sentence[];
}

/** The values of the parameters among a sentence's slots. A slot that is a string is only text. */
export type SlotValues<Slots> = Slots extends readonly [infer First, ...infer Rest]
  ? First extends Parameter<infer Value>
    ? [Value, ...SlotValues<Rest>]
    : SlotValues<Rest>
  : [];

export function parseTemplate(
  text: TemplateStringsArray,
  slots: readonly (Parameter | string)[],
): Pick<Sentence, 'expression' | 'parameters'> {
  const expression = String.raw(
    { raw: text },
    ...slots.map((slot) => (typeof slot === 'string' ? slot : `{${slot.name}}`)),
  );
  return { expression, parameters: slots.filter((slot) => typeof slot !== 'string') };
}

/**
 * Defines a sentence, with its arguments typed by its parameters:
 *
 *     sentence`I run the motor at ${speed}`({ about, example, plan, run })
 *
 * The text is a Cucumber expression, so `a/an` is a choice and `(s)` is optional.
 */
export function sentence<const Slots extends readonly (Parameter | string)[]>(
  text: TemplateStringsArray,
  ...slots: Slots
): <Planned = void>(body: SentenceBody<SlotValues<Slots>, Planned>) => Sentence {
  return (body) => ({ ...(body as unknown as Sentence), ...parseTemplate(text, slots) });
}
