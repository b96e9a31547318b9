import type { ITestCaseHookParameter, ITestStepHookParameter } from '@cucumber/cucumber';
import type { PickleStep } from '@cucumber/messages';
import { formatLocation, Skip, SpecError } from '../../core/base/errors';
import { formatAs } from '../../core/measure/quantity';
import { parseBlock, type Steps } from '../gherkin/blocks';
import { getStepContext, setStepContext } from '../language/nested-steps';
import { requireRepeatable } from '../language/review';
import type { Block, Sentence } from '../language/sentence';
import type { StepMatcher } from '../language/step-matcher';
import { planStep } from '../language/step-values';
import type { Plan } from '../scenario/plan';
import type { Scenario } from '../scenario/scenario';
import { checkedScenarios, returnedFalse } from './check-steps';
import { definedKeyword, definers } from './cucumber-adapter';
import { DriveWorld, getScenario, scenarios } from './world';

const { After, AfterStep, Before, defineParameterType, defineStep, setDefinitionFunctionWrapper, setWorldConstructor } =
  definers;

/** How a runner takes part in each scenario. */
export interface Runner {
  matcher(): StepMatcher;
  begin(test: ITestCaseHookParameter): Scenario | Promise<Scenario>;
  finish(scenario: Scenario, test: ITestCaseHookParameter, world: DriveWorld): Promise<'skipped' | undefined>;
}

/** What a step may take beyond the waits in its text. Every exchange has a timeout of its own: this catches a hang. */
const marginMs = 60_000;
const longestTimeoutMs = 2 ** 31 - 1;
const own = { timeout: -1, wrapperOptions: { own: true } };

/** The definition that a World's current step has called. */
const stepCalls = new WeakMap<object, { sentence?: Sentence; keyword?: string; returned?: unknown }>();

/** A start may first wait for the shaft to come to rest. */
const coastMs = (plan: Plan): number => (plan.hasDrive ? plan.drive.coastTimeMs + plan.drive.stopTimeoutMs : 0);

async function runStep(
  sentence: Sentence,
  scenario: Scenario,
  texts: readonly unknown[],
  world: object,
): Promise<'skipped' | undefined> {
  let timeout: NodeJS.Timeout | undefined;
  try {
    scenario.throwIfEnded();
    for (const prepare of scenario.beforeSteps) await scenario.race(prepare());
    scenario.session.instruments.beginStep();
    const { values, runArguments } = planStep(sentence, scenario.plan, texts);
    const block = sentence.countPasses ? [openBlock(scenario, world, String(texts[sentence.parameters.length]))] : [];
    const work = sentence.run?.(scenario, ...runArguments, ...block);
    if (!work) return undefined;
    const limitMs = sentence.parameters.reduce(
      (sum, { waitsMs }, index) => sum + (waitsMs?.(values[index]) ?? 0),
      marginMs + coastMs(scenario.plan) + (sentence.waitsMs?.(scenario.plan) ?? 0),
    );
    const overdue = (): void =>
      scenario.end(new SpecError(`The step did not end within ${formatAs('time', limitMs)}.`));
    if (limitMs < longestTimeoutMs) timeout = setTimeout(overdue, limitMs);
    scenario.stepTimeout = timeout;
    await scenario.race(work);
    return undefined;
  } catch (thrown) {
    const error = scenario.plan.skipIfRuledOut(thrown);
    scenario.end(error);
    if (error instanceof Skip) return 'skipped';
    throw error;
  } finally {
    clearTimeout(timeout);
  }
}

type Code = (this: object, ...args: unknown[]) => unknown;

type Callback = (error: unknown, result: unknown) => void;

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

/** A user's step or hook that throws ends the scenario at once, and one that is waiting is abandoned when it ends. */
function guard(code: Code, options?: { own?: boolean }): Code {
  if (options?.own) return code;
  const keyword = definedKeyword(code);
  return function (...args) {
    const scenario = scenarios.get(this);
    scenario?.session.instruments.beginStep();
    const fail = (error: unknown): string => {
      scenario?.end(error);
      if (error instanceof Skip) return 'skipped';
      throw error;
    };
    const record = (returned: unknown): unknown => {
      if (keyword) stepCalls.set(this, { keyword, returned });
      return returned;
    };
    // Cucumber passes a callback last to every function, and waits for it if the function declares it.
    const callback = code.length === args.length ? (args.at(-1) as Callback) : undefined;
    const recordAndCallBack: Callback = (error, result) => callback?.(error, record(result));
    try {
      if (callback) return code.apply(this, [...args.slice(0, -1), recordAndCallBack]);
      const result = code.apply(this, args);
      return scenario && isThenable(result) ? scenario.race(result).then(record, fail) : record(result);
    } catch (error) {
      return fail(error);
    }
  };
}

function afterStep(
  this: object,
  { error, pickleStep: { type } }: Pick<ITestStepHookParameter, 'error' | 'pickleStep'>,
): void {
  const scenario = scenarios.get(this);
  const { sentence, keyword, returned } = stepCalls.get(this) ?? {};
  stepCalls.delete(this);
  // A timeout is not an exception in the step, which runs on. It must not wait for the user's After hooks to be cut off.
  if (error) scenario?.end(error);
  else if (returned === false && (keyword === 'Then' || type === 'Outcome')) throw returnedFalse();
  else if (scenario && (!sentence || sentence.isCheck)) checkedScenarios.add(scenario);
}

/** The step that is running inside another, and the doc strings that the scenario's own steps have had so far. */
const blockState = (): { inner?: Steps & { readonly step: PickleStep }; readonly seen: Set<PickleStep> } => ({
  seen: new Set(),
});

/** Cucumber gives a step only the text of its doc string. This finds its lines, and runs its steps through Cucumber. */
function openBlock(scenario: Scenario, world: object, content: string): Block {
  const { matcher, steps } = getStepContext(scenario.plan);
  const state = scenario.session.state(blockState);
  const isThis = (step: PickleStep): boolean =>
    step.argument?.docString?.content === content &&
    !state.seen.has(step) &&
    !!matcher.resolve(step.text).sentence?.countPasses;
  const { document, step } = state.inner ?? { ...steps, step: steps.pickle.steps.find(isThis) ?? ({} as PickleStep) };
  const block = parseBlock(document, step);
  state.seen.add(step);
  return {
    async run(pass) {
      const outer = scenario.place;
      for (const [index, inner] of block.pickle.steps.entries()) {
        const { text, line } = block.steps[index] ?? {};
        scenario.place = `${outer}\nIn ${pass}, at ${formatLocation({ file: block.pickle.uri, line })}: ${text}`;
        const { sentence, run } = matcher.resolve(inner.text);
        if (sentence) requireRepeatable(sentence);
        state.inner = { ...block, step: inner };
        const status = await run?.(world, { ...inner, text: matcher.normalize(inner.text) });
        state.inner = undefined;
        scenario.throwIfEnded();
        if (status === 'SKIPPED') throw new Skip('A step asked for the scenario to be skipped.');
        if (status !== 'PASSED') throw new SpecError('The step is pending: its code has not been written yet.');
        afterStep.call(world, { pickleStep: inner });
      }
      scenario.place = outer;
    },
  };
}

/** Registers the World, the hooks and the sentences with Cucumber. Gives the sentence behind each step function. */
export function defineGlue(sentences: readonly Sentence[], runner: Runner): Map<unknown, Sentence> {
  setWorldConstructor(DriveWorld);
  setDefinitionFunctionWrapper(guard);
  Before({ ...own, name: 'drivespec' }, async function (this: DriveWorld, test) {
    const scenario = await runner.begin(test);
    scenarios.set(this, scenario);
    setStepContext(scenario.plan, {
      matcher: runner.matcher(),
      steps: { document: test.gherkinDocument, pickle: test.pickle },
    });
  });
  AfterStep({ timeout: -1 }, afterStep);
  After({ ...own, name: 'drivespec safe stop' }, async function (this: DriveWorld, test) {
    const scenario = scenarios.get(this);
    return scenario && runner.finish(scenario, test, this);
  });
  // Topics may each make a parameter for the same kind of quantity. One name with two patterns is still an error.
  const types = sentences.flatMap(({ parameters }) => parameters);
  for (const { name, pattern } of new Map(types.map((type) => [`${type.name} ${type.pattern}`, type])).values()) {
    // The group keeps Cucumber from applying the type to a user's regular expression with the same source.
    defineParameterType({ name, regexp: `(?:${pattern})`, transformer: (text: string) => text, useForSnippets: false });
  }
  return new Map(
    sentences.map((sentence) => {
      function code(this: DriveWorld, ...texts: unknown[]): Promise<unknown> {
        stepCalls.set(this, { sentence });
        const work = runStep(sentence, getScenario(this), texts, this);
        // The steps inside it have been the current one meanwhile.
        return sentence.countPasses ? work.finally(() => stepCalls.set(this, { sentence })) : work;
      }
      // Cucumber tells promise steps from callback steps by their number of arguments.
      defineStep(
        sentence.expression,
        own,
        Object.defineProperty(code, 'length', { value: sentence.parameters.length + (sentence.countPasses ? 1 : 0) }),
      );
      return [code, sentence];
    }),
  );
}
