import { existsSync, statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { AstBuilder, compile, GherkinClassicTokenMatcher, Parser } from '@cucumber/gherkin';
import {
  type Background,
  type GherkinDocument,
  IdGenerator,
  type Pickle,
  type Scenario,
  type Step,
} from '@cucumber/messages';
import parseTags from '@cucumber/tag-expressions';
import { errorMessage, SpecError } from '../../core/base/errors';
import { warn } from '../../core/base/warning';
import { findFiles } from '../../core/files/folder-walk';
import { readTextFile } from '../../core/files/text-file';
import { normalizeKeywords, normalizeStep } from './feature-text';
import { type Description, descriptionsAround, emptyParts, findLostScenario, lostStepMessage } from './lost-steps';
import { OutlineChecker } from './outlines';

export const featureFile = { what: 'feature file', maxBytes: 16 * 1024 * 1024 };

/** One scenario, or one row of an outline. */
export interface TestCase {
  readonly document: GherkinDocument;
  readonly pickle: Pickle;
  readonly line: number;
  /** For each of the pickle's steps. */
  readonly steps: readonly { readonly text: string; readonly line: number }[];
  /** The lines that select it in `file:line`: its own, its outline's, its examples', its rule's and its feature's. */
  readonly lines: readonly number[];
  /** The descriptions around its steps, where Gherkin puts whatever it does not recognise. */
  readonly descriptions: readonly Description[];
}

export interface Selection {
  /** Feature files and folders. A file may end in `:line`, once or more. */
  readonly paths: readonly string[];
  readonly tags?: string;
  /** Regular expressions, of which a scenario's name has to match one. */
  readonly names?: readonly string[];
}

export function parseFeature(text: string, uri: string, onMistake?: (mistake: SpecError) => void): TestCase[] {
  const newId = IdGenerator.incrementing();
  const normalized = normalizeKeywords(text, uri);
  let document: GherkinDocument;
  try {
    document = { ...new Parser(new AstBuilder(newId), new GherkinClassicTokenMatcher()).parse(normalized), uri };
  } catch (error) {
    // Gherkin's errors have only their text.
    const [, line = '1', reason = errorMessage(error)] = /\((\d+):\d+\): (.*)/.exec(errorMessage(error)) ?? [];
    const found = /^expected: .*, got '(.*)'$/.exec(reason)?.[1];
    const advice =
      'A file begins with "Feature:", a scenario with "Scenario:", and a step with Given, When, Then, And or But.';
    // Past the end of the file, or in a wrong language, no line is to blame.
    const code = found !== undefined || /^inconsistent cell/.test(reason) ? 'bad-line' : undefined;
    throw new SpecError(found === undefined ? reason : `"${found.slice(0, 200)}" is not allowed here. ${advice}`, {
      code,
      location: { file: uri, line: Number(line) },
    });
  }
  const lostScenario = document.feature && findLostScenario(document.feature);
  if (lostScenario)
    throw new SpecError(lostStepMessage(lostScenario.step), { location: { file: uri, line: lostScenario.line } });
  const steps = new Map<string, Step>();
  const lines = new Map<string, number[]>();
  const index = (scenario: Pick<Scenario, 'id' | 'steps' | 'location'> & Partial<Scenario>, above: number[]): void => {
    const own = [scenario.location.line, ...above];
    lines.set(scenario.id, own);
    for (const step of scenario.steps) steps.set(step.id, step);
    for (const { tableBody, location } of scenario.examples ?? []) {
      for (const row of tableBody) lines.set(row.id, [row.location.line, location.line, ...own]);
    }
  };
  const outlines = new OutlineChecker(uri, onMistake);
  const descriptionsById = new Map<string, Description[]>();
  // An empty rule has no scenario of its own to be reviewed with.
  const emptyRules = {
    text: (document.feature ? emptyParts(document.feature) : []).map((part) => part.text).join('\n'),
  };
  let shared: Background[] = [];
  for (const child of document.feature?.children ?? []) {
    const above = [document.feature?.location.line ?? 0, child.rule?.location.line ?? 0];
    let backgrounds = shared;
    for (const { scenario, background } of child.rule?.children ?? [child]) {
      const node = scenario ?? background;
      if (node) index(node, above);
      if (background) backgrounds = [...backgrounds, background];
      if (!scenario) continue;
      outlines.add(
        scenario,
        backgrounds.flatMap((one) => one.steps),
      );
      const descriptions = descriptionsAround(scenario, [document.feature, child.rule, ...backgrounds]);
      descriptionsById.set(scenario.id, emptyRules.text ? [...descriptions, emptyRules] : descriptions);
    }
    if (!child.rule) shared = backgrounds;
  }
  return compile(document, uri, newId).map((pickle) => {
    const own = lines.get(pickle.astNodeIds.at(-1) ?? '') ?? [];
    const written = pickle.steps.map(({ text: stepText, astNodeIds: [id = ''] }) => {
      const step = steps.get(id);
      return { text: `${step?.keyword ?? ''}${stepText}`, line: step?.location.line ?? 0 };
    });
    return {
      document,
      pickle: { ...pickle, steps: pickle.steps.map(normalizeStep) },
      line: own[0] ?? 0,
      lines: own,
      steps: written,
      descriptions: descriptionsById.get(pickle.astNodeIds[0] ?? '') ?? [],
    };
  });
}

function createFilter({ tags, names = [] }: Selection): (testCase: TestCase) => boolean {
  try {
    const expression = parseTags(tags ?? '');
    // No tag lacks its @, so "not slow" would leave out nothing.
    const bare = tags?.split(/(?<!\\)[\s()]+/).find((word) => !/^(@.*|and|or|not|)$/.test(word));
    if (bare) throw new Error(`A tag begins with @: write "@${bare}".`);
    const patterns = names.map((name) => new RegExp(name));
    return ({ pickle }) =>
      expression.evaluate(pickle.tags.map(({ name }) => name)) &&
      (patterns.length === 0 || patterns.some((pattern) => pattern.test(pickle.name)));
  } catch (error) {
    throw new SpecError(`The selection of scenarios is wrong. ${errorMessage(error)}`);
  }
}

export const toUri = (file: string): string => relative('.', resolve(file)).split(sep).join('/');

/** The scenarios of a file, a folder or a `file:line`. */
export function findTestCases(written: string, readFile: (file: string) => TestCase[]): TestCase[] {
  const [, path = written, suffix = ''] = /^(.*?)((?::\d+)*)$/s.exec(written) ?? [];
  const files = statSync(path, { throwIfNoEntry: false })?.isDirectory() ? findFiles(path, /\.feature$/i) : [path];
  if (files.length === 0) throw new SpecError(`The folder ${path} has no .feature file.`);
  if (files.some((file) => /\.(ya?ml|json)$/i.test(file)))
    throw new SpecError(`${path} is not a feature file. If it is a rig file, write --rig ${path}.`);
  const testCases = files.flatMap(readFile);
  const lines = suffix.split(':').slice(1).map(Number);
  const unmatched = lines.find((line) => !testCases.some((testCase) => testCase.lines.includes(line)));
  if (unmatched !== undefined)
    throw new SpecError(
      `No scenario begins at ${path}:${unmatched}. Give the line of a "Scenario:" or of an example's row.`,
    );
  return lines.length === 0
    ? testCases
    : testCases.filter((testCase) => lines.some((line) => testCase.lines.includes(line)));
}

export const warnAboutEmptyFile = (uri: string): void => warn(`${uri} has no scenario.`);

/** The selected scenarios, each once, in the order of the paths. Throws a SpecError for a path that selects nothing. */
export function readTestCases(selection: Selection, onEmpty = warnAboutEmptyFile): TestCase[] {
  const wanted = createFilter(selection);
  const parsed = new Map<string, TestCase[]>();
  const readFile = (file: string): TestCase[] => {
    const uri = toUri(file);
    const testCases = parsed.get(uri) ?? parseFeature(readTextFile(file, featureFile), uri);
    if (testCases.length === 0 && !parsed.has(uri)) onEmpty(uri);
    parsed.set(uri, testCases);
    return testCases;
  };
  const selected = selection.paths.flatMap((written) => findTestCases(written, readFile));
  return [...new Set(selected)].filter(wanted);
}

/** With no path, the features folder. */
export function pathsOrDefault(paths: readonly string[]): readonly string[] {
  if (paths.length > 0) return paths;
  if (existsSync('features')) return ['features'];
  throw new SpecError(
    'There is no features folder here. Name a feature file, or pass --ready-made. "drivespec init" starts a project.',
  );
}

export function select(selection: Selection, onEmpty = warnAboutEmptyFile): TestCase[] {
  return readTestCases({ ...selection, paths: pathsOrDefault(selection.paths) }, onEmpty);
}
