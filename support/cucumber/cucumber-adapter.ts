// The one file that uses Cucumber's non-public API, which is why its version is pinned. Its public runner reads feature
// files itself, only as UTF-8, keeps every result in memory, and cannot be stopped between two scenarios.
// docs/performance.md has what each patch saves.

import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { run as runStep } from '@cucumber/cucumber/lib/runtime/step_runner';
import TestCaseRunner from '@cucumber/cucumber/lib/runtime/test_case_runner';
import { Worker } from '@cucumber/cucumber/lib/runtime/worker';
import supportCodeLibraryBuilder from '@cucumber/cucumber/lib/support_code_library_builder/index';
import type { SupportCodeLibrary } from '@cucumber/cucumber/lib/support_code_library_builder/types';
import World, { type IWorldOptions } from '@cucumber/cucumber/lib/support_code_library_builder/world';
import { type Envelope, IdGenerator, type TestStepResult } from '@cucumber/messages';
import { errorMessage, SpecError } from '../../core/base/errors';
import type { TestCase } from '../gherkin/features';
import { type Sentence, yieldsWith } from '../language/sentence';
import type { StepDefinition } from '../language/step-matcher';

export interface StepEvents {
  /** `index` is that of the scenario's step, or undefined for a hook. */
  started(index: number | undefined): void;
  finished(index: number | undefined, result: TestStepResult): void;
  attached(attachment: NonNullable<Envelope['attachment']>): void;
}

// Cucumber's entry exports these too, but it loads its command line and every formatter.
export const definers = supportCodeLibraryBuilder.methods;
export { type IWorldOptions, World };

const newId = IdGenerator.incrementing();

type Definition = SupportCodeLibrary['stepDefinitions'][number];

const builder = supportCodeLibraryBuilder as unknown as {
  stepDefinitionConfigs: readonly {
    readonly code: unknown;
    readonly keyword: string;
    readonly pattern: string | RegExp;
  }[];
  readonly defaultTimeout: number;
  readonly parameterTypeRegistry: SupportCodeLibrary['parameterTypeRegistry'];
  buildStepDefinitions(ids?: unknown): Pick<SupportCodeLibrary, 'stepDefinitions'>;
};

interface TreeRegexp {
  regexp: RegExp;
  readonly groupBuilder: { build(match: RegExpExecArray, nextIndex: () => number): unknown };
  match(text: string): unknown;
}

/** Cucumber locates the groups of a match with a polyfill that parses the whole pattern. The `d` flag is faster. */
function matchNatively(expression: Definition['expression']): Definition['expression'] {
  const tree = (expression as unknown as { treeRegexp: TreeRegexp }).treeRegexp;
  // The matcher tests with the same object, so the pattern is compiled once.
  tree.regexp = new RegExp(tree.regexp, 'd');
  tree.match = (text) => {
    const match = tree.regexp.exec(text);
    let index = 0;
    return match && tree.groupBuilder.build(match, () => index++);
  };
  return expression;
}

const isBuiltIn = (sentence?: Sentence): boolean => !!sentence && !sentence.isUserDefined;

/** Finalizes the library, but parses a built-in sentence's expression only when a step may match it. */
function finalizeLazily(sentences: ReadonlyMap<unknown, Sentence>): SupportCodeLibrary {
  const configs = builder.stepDefinitionConfigs;

  builder.stepDefinitionConfigs = configs.map((config) =>
    isBuiltIn(sentences.get(config.code)) ? { ...config, pattern: '' } : config,
  );
  const library = supportCodeLibraryBuilder.finalize();
  for (const definition of library.stepDefinitions.filter(({ unwrappedCode }) =>
    isBuiltIn(sentences.get(unwrappedCode)),
  )) {
    const pattern = sentences.get(definition.unwrappedCode)?.expression;
    const Expression = definition.expression.constructor as new (...args: unknown[]) => Definition['expression'];
    let expression: Definition['expression'] | undefined;
    const get = (): unknown => (expression ??= matchNatively(new Expression(pattern, library.parameterTypeRegistry)));
    Object.defineProperties(definition, { pattern: { value: pattern }, expression: { get } });
  }
  return library;
}

const scope: { runInTestCaseScope(store: unknown, step: () => unknown): unknown } = createRequire(__filename)(
  '@cucumber/cucumber/lib/runtime/scope/test_case_scope',
);
const inScope = scope.runInTestCaseScope;

/** Cucumber parses a stack trace to find the location of each definition. This skips that for what `define` defines. */
export function withoutLocations<Result>(define: () => Result): Result {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 1;
  try {
    return define();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Cucumber takes its caller as the location of a definition. This corrects that of the latest step. */
export function setLastStepLocation(uri: string, line: number): void {
  Object.assign(builder.stepDefinitionConfigs.at(-1) ?? {}, { uri, line });
}

/** The keyword with which a function was defined as a step. A hook has none. */
export function definedKeyword(code: unknown): string | undefined {
  const keywords = builder.stepDefinitionConfigs.filter((step) => step.code === code).map(({ keyword }) => keyword);
  return keywords.includes('Then') ? 'Then' : keywords[0];
}

/** For plain cucumber-js, which does its own matching: a sentence that yields does not match what another definition does. */
export function applyYielding(sentences: ReadonlyMap<unknown, Sentence>): void {
  const build = builder.buildStepDefinitions.bind(builder);
  const yields = ({ code, unwrappedCode, expression }: Definition, text: string): boolean =>
    yieldsWith(
      sentences.get(unwrappedCode ?? code),
      () => expression.match(text)?.map(({ group }) => group.value) ?? [],
    );
  builder.buildStepDefinitions = (ids) => {
    const built = build(ids);
    const all = built.stepDefinitions.map((definition) => ({
      definition,
      matches: definition.matchesStepName.bind(definition),
    }));
    const isTaken = (text: string): boolean =>
      all.some(({ definition, matches }) => matches(text) && !yields(definition, text));
    for (const { definition, matches } of all)
      definition.matchesStepName = (text) => matches(text) && !(yields(definition, text) && isTaken(text));
    return built;
  };
}

/** The definitions that Cucumber holds. `sentences` has the sentence behind each built-in step function. */
export function listDefinitions(
  sentences: ReadonlyMap<unknown, Sentence>,
  { stepDefinitions } = builder.buildStepDefinitions(),
): StepDefinition[] {
  const { parameterTypeRegistry } = builder;
  const parameterPattern = (name: string): string =>
    parameterTypeRegistry.lookupByTypeName(name)?.regexpStrings.join('|') ?? '.*';
  return stepDefinitions.map((definition) => {
    const { id, code, unwrappedCode, keyword, pattern, uri, line } = definition;
    const sentence = sentences.get(unwrappedCode ?? code);
    if (typeof pattern === 'string' && !isBuiltIn(sentence)) matchNatively(definition.expression);
    return {
      id,
      sentence,
      keyword,
      location: `${uri}:${line}`,
      source: typeof pattern === 'string' ? pattern : pattern.source,
      get regexp() {
        return (definition.expression as unknown as { regexp: RegExp }).regexp;
      },
      parameterPattern: typeof pattern === 'string' ? parameterPattern : undefined,
      extractArguments: (text) => definition.expression.match(text)?.map(({ group }) => group.value) ?? [],
      async run(world, step) {
        const { defaultTimeout } = builder;
        const options = { defaultTimeout, filterStackTraces: true, hookParameter: undefined as never, step, world };
        const { result, error } = await runStep({ ...options, stepDefinition: definition });
        if (result.status === 'FAILED') throw error;
        return result.status;
      },
    };
  });
}

/** Cucumber's step definitions and hooks, and the running of one scenario with them. */
export class CucumberRuntime {
  private constructor(
    private readonly library: SupportCodeLibrary,
    readonly definitions: readonly StepDefinition[],
    private readonly hasUserSteps: boolean,
  ) {}

  /** `define` calls Cucumber's `Given`, `Before` and the like, and gives the sentence behind each step function. */
  static async load(
    define: () => Promise<ReadonlyMap<unknown, Sentence>>,
    hasUserSteps: boolean,
  ): Promise<CucumberRuntime> {
    supportCodeLibraryBuilder.reset(process.cwd(), newId);
    const sentences = await define();
    const library = finalizeLazily(sentences);
    return new CucumberRuntime(library, listDefinitions(sentences, library), hasUserSteps);
  }

  async runHooks(which: 'BeforeAll' | 'AfterAll'): Promise<void> {
    const options = { worldParameters: {}, filterStacktraces: true } as ConstructorParameters<typeof Worker>[4];
    const worker = new Worker('', undefined, new EventEmitter(), newId, options, this.library, undefined as never);
    await (which === 'BeforeAll' ? worker.runBeforeAllHooks() : worker.runAfterAllHooks()).catch((error: Error) => {
      throw new SpecError(`A ${which} hook failed: ${errorMessage(error.cause ?? error)}`);
    });
  }

  /** `definitionIds` has the definition of each step. */
  async run({ document, pickle }: TestCase, definitionIds: readonly string[], events: StepEvents): Promise<void> {
    const { library } = this;
    // Only the `world` of a user's arrow functions needs the scope, which on Node 20 slows every promise.
    scope.runInTestCaseScope = this.hasUserSteps ? inScope : async (_, step) => step();
    const hooks = (all: SupportCodeLibrary['afterTestCaseHookDefinitions']): { hookId: string }[] =>
      all.filter((hook) => hook.appliesToTestCase(pickle)).map(({ id }) => ({ hookId: id }));
    const before = hooks(library.beforeTestCaseHookDefinitions);
    const steps = pickle.steps.map(({ id }, index) => ({
      pickleStepId: id,
      stepDefinitionIds: definitionIds.slice(index, index + 1),
    }));
    const testSteps = [...before, ...steps, ...hooks(library.afterTestCaseHookDefinitions).reverse()].map(
      (step, id) => ({ ...step, id: String(id) }),
    );
    const indexOf = (id: string): number | undefined =>
      steps[Number(id) - before.length] ? Number(id) - before.length : undefined;
    const eventBroadcaster = new EventEmitter().on(
      'envelope',
      ({ testStepStarted, testStepFinished, attachment }: Envelope) => {
        if (testStepStarted) events.started(indexOf(testStepStarted.testStepId));
        if (testStepFinished) events.finished(indexOf(testStepFinished.testStepId), testStepFinished.testStepResult);
        if (attachment) events.attached(attachment);
      },
    );
    await new TestCaseRunner({
      eventBroadcaster,
      gherkinDocument: document,
      newId,
      pickle,
      testCase: { id: newId(), pickleId: pickle.id, testSteps },
      retries: 0,
      skip: false,
      filterStackTraces: true,
      supportCodeLibrary: library,
      worldParameters: {},
      snippetBuilder: undefined as never,
    }).run();
  }
}
