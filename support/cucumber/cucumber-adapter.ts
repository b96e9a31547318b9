// Reaches into Cucumber, whose version is pinned for that reason. Its public runner reads feature
// files itself, only as UTF-8, keeps every result in memory, and cannot be stopped between two scenarios.
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import TestCaseRunner from '@cucumber/cucumber/lib/runtime/test_case_runner';
import { Worker } from '@cucumber/cucumber/lib/runtime/worker';
import supportCodeLibraryBuilder from '@cucumber/cucumber/lib/support_code_library_builder/index';
import type { SupportCodeLibrary } from '@cucumber/cucumber/lib/support_code_library_builder/types';
import { type Envelope, IdGenerator, type TestStepResult } from '@cucumber/messages';
import { errorMessage, SpecError } from '../../core/base/errors';
import type { TestCase } from '../gherkin/features';
import type { Sentence } from '../language/sentence';
import type { StepDefinition } from '../language/step-matcher';

export interface StepEvents {
  /** `index` is into the spec's steps; undefined for a hook. */
  started(index: number | undefined): void;
  finished(index: number | undefined, result: TestStepResult): void;
  attached(attachment: NonNullable<Envelope['attachment']>): void;
}

/** `defineStep`, `Before` and the rest. Cucumber's entry has them too, but loads its command line and every formatter. */
export const definers = supportCodeLibraryBuilder.methods;

const newId = IdGenerator.incrementing();

type Definition = SupportCodeLibrary['stepDefinitions'][number];

const builder = supportCodeLibraryBuilder as unknown as {
  readonly stepDefinitionConfigs: readonly { readonly code: unknown; readonly keyword: string }[];
  readonly parameterTypeRegistry: SupportCodeLibrary['parameterTypeRegistry'];
  buildStepDefinitions(): Pick<SupportCodeLibrary, 'stepDefinitions'>;
};

interface TreeRegexp {
  readonly regexp: RegExp;
  readonly groupBuilder: { build(match: RegExpExecArray, nextIndex: () => number): unknown };
  match(text: string): unknown;
}

/** Cucumber finds where the groups of a match are with a polyfill, which parses the whole pattern. The `d` flag does it. */
function matchNatively({ expression }: Definition): void {
  const tree = (expression as unknown as { treeRegexp: TreeRegexp }).treeRegexp;
  let withIndices: RegExp | undefined;
  tree.match = (text) => {
    withIndices ??= new RegExp(tree.regexp, 'd');
    const match = withIndices.exec(text);
    let index = 0;
    return match && tree.groupBuilder.build(match, () => index++);
  };
}

const scope: { runInTestCaseScope(store: unknown, step: () => unknown): unknown } = createRequire(__filename)(
  '@cucumber/cucumber/lib/runtime/scope/test_case_scope',
);
const inScope = scope.runInTestCaseScope;

/** Cucumber parses a stack trace to find the place of each definition. What `define` defines has no place, and is quick. */
export function withoutPlaces<Result>(define: () => Result): Result {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 1;
  try {
    return define();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Cucumber takes its caller for the place of a definition. This gives the latest one the user's place instead. */
export function placeLastStep(uri: string, line: number): void {
  Object.assign(builder.stepDefinitionConfigs.at(-1) ?? {}, { uri, line });
}

/** The keyword with which a function was defined as a step. A hook has none. */
export function definedKeyword(code: unknown): string | undefined {
  const keywords = builder.stepDefinitionConfigs.filter((step) => step.code === code).map(({ keyword }) => keyword);
  return keywords.includes('Then') ? 'Then' : keywords[0];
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
    const { id, code, unwrappedCode, keyword, expression, pattern, uri, line } = definition;
    if (typeof pattern === 'string') matchNatively(definition);
    return {
      id,
      sentence: sentences.get(unwrappedCode ?? code),
      keyword,
      location: `${uri}:${line}`,
      source: expression.source,
      regexp: (expression as unknown as { regexp: RegExp }).regexp,
      parameterPattern: typeof pattern === 'string' ? parameterPattern : undefined,
      extractArguments: (text) => expression.match(text)?.map(({ group }) => group.value) ?? [],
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
    const library = supportCodeLibraryBuilder.finalize();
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
    // The scope serves only the `world` of a user's arrow functions, and on Node 20 it hooks every promise.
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
