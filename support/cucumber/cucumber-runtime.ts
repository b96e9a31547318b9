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
import { fixedWords } from './fixed-words';

export interface Match {
  readonly id: string;
  /** The function that was registered. */
  readonly code: unknown;
  /** The function that defined it: `Given`, `When`, `Then`, or `Unknown` for `defineStep`. */
  readonly keyword: string;
  readonly source: string;
  readonly place: string;
  readonly texts: readonly (string | undefined)[];
}

export interface StepEvents {
  /** `index` is into the spec's steps; undefined for a hook. */
  started(index: number | undefined): void;
  finished(index: number | undefined, result: TestStepResult): void;
  attached(attachment: NonNullable<Envelope['attachment']>): void;
}

/** `defineStep`, `Before` and the rest. Cucumber's entry has them too, but loads its command line and every formatter. */
export const definers = supportCodeLibraryBuilder.methods;

const newId = IdGenerator.incrementing();
const mostRemembered = 20_000;

type Definition = SupportCodeLibrary['stepDefinitions'][number];

const builder = supportCodeLibraryBuilder as unknown as {
  readonly stepDefinitionConfigs: readonly { readonly code: unknown; readonly keyword: string }[];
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

/** Gives the definitions that match a text, where plain cucumber-js holds the definitions. */
export function definitionFinder(): (text: string) => Pick<Match, 'code' | 'texts'>[] {
  let definitions: readonly Definition[] | undefined;
  return (text) => {
    definitions ??= builder.buildStepDefinitions().stepDefinitions;
    return definitions.flatMap(({ code, unwrappedCode, expression }) => {
      const texts = expression.match(text)?.map(({ group }) => group.value);
      return texts ? { code: unwrappedCode ?? code, texts } : [];
    });
  };
}

/** Cucumber's step definitions and hooks, and the running of one scenario with them. */
export class CucumberRuntime {
  private readonly matched = new Map<string, Match[]>();

  private readonly words: readonly (readonly string[])[];

  private constructor(
    private readonly library: SupportCodeLibrary,
    private readonly hasOwnSteps: boolean,
  ) {
    this.words = library.stepDefinitions.map(({ pattern }) => (typeof pattern === 'string' ? fixedWords(pattern) : []));
    for (const definition of library.stepDefinitions)
      if (typeof definition.pattern === 'string') matchNatively(definition);
  }

  /** `define` calls Cucumber's `Given`, `Before` and the like. */
  static async load(define: () => void | Promise<void>, hasOwnSteps = true): Promise<CucumberRuntime> {
    supportCodeLibraryBuilder.reset(process.cwd(), newId);
    await define();
    return new CucumberRuntime(supportCodeLibraryBuilder.finalize(), hasOwnSteps);
  }

  matches(text: string): Match[] {
    const known = this.matched.get(text);
    if (known) return known;
    const matches = this.candidates(text)
      .filter(({ expression }) => text.search((expression as unknown as { regexp: RegExp }).regexp) >= 0)
      .map(({ id, code, unwrappedCode, keyword, expression, uri, line }) => ({
        id,
        keyword,
        code: unwrappedCode ?? code,
        source: expression.source,
        place: `${uri}:${line}`,
        texts: expression.match(text)?.map(({ group }) => group.value) ?? [],
      }));
    if (this.matched.size < mostRemembered) this.matched.set(text, matches);
    return matches;
  }

  /** Every step definition. `patternOf` is absent for a regular expression. */
  get definitions(): { code: unknown; source: string; patternOf?(parameter: string): string }[] {
    const { stepDefinitions, parameterTypeRegistry } = this.library;
    const patternOf = (name: string): string =>
      parameterTypeRegistry.lookupByTypeName(name)?.regexpStrings.join('|') ?? '.*';
    return stepDefinitions.map(({ code, unwrappedCode, expression, pattern }) => ({
      code: unwrappedCode ?? code,
      source: expression.source,
      patternOf: typeof pattern === 'string' ? patternOf : undefined,
    }));
  }

  /** The text in the letter case of the one definition that it then matches, of those that `eligible` takes. */
  inCaseOfDefinition(text: string, eligible: (code: unknown) => boolean): string | undefined {
    for (const { expression, code, unwrappedCode } of this.candidates(text)) {
      if (!eligible(unwrappedCode ?? code)) continue;
      const found = new RegExp((expression as unknown as { regexp: RegExp }).regexp, 'id').exec(text);
      if (!found) continue;
      const slots = found.indices?.slice(1).filter((slot) => slot !== undefined) ?? [];
      const words = expression.source.match(/[a-z]+/gi) ?? [];
      return text.replace(/[a-z]+/gi, (word, at: number) => {
        if (slots.some(([from, to]) => at >= from && at < to)) return word;
        return words.find((known) => known.toLowerCase() === word.toLowerCase()) ?? word.toLowerCase();
      });
    }
    return undefined;
  }

  async runHooks(which: 'BeforeAll' | 'AfterAll'): Promise<void> {
    const options = { worldParameters: {}, filterStacktraces: true } as ConstructorParameters<typeof Worker>[4];
    const worker = new Worker('', undefined, new EventEmitter(), newId, options, this.library, undefined as never);
    await (which === 'BeforeAll' ? worker.runBeforeAllHooks() : worker.runAfterAllHooks()).catch((error: Error) => {
      throw new SpecError(`A ${which} hook failed: ${errorMessage(error.cause ?? error)}`);
    });
  }

  /** Every step has exactly one match. */
  async run({ document, pickle }: TestCase, events: StepEvents): Promise<void> {
    const { library } = this;
    // The scope serves only the `world` of a user's arrow functions, and on Node 20 it hooks every promise.
    scope.runInTestCaseScope = this.hasOwnSteps ? inScope : async (_, step) => step();
    const hooks = (all: SupportCodeLibrary['afterTestCaseHookDefinitions']): { hookId: string }[] =>
      all.filter((hook) => hook.appliesToTestCase(pickle)).map(({ id }) => ({ hookId: id }));
    const before = hooks(library.beforeTestCaseHookDefinitions);
    const steps = pickle.steps.map(({ id, text }) => ({
      pickleStepId: id,
      stepDefinitionIds: this.matches(text).map((match) => match.id),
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

  /** The definitions that the text may match, in any letter case. */
  private candidates(text: string): Definition[] {
    const lower = text.toLowerCase();
    return this.library.stepDefinitions.filter((_, index) => this.words[index]?.every((word) => lower.includes(word)));
  }
}
