import { errorMessage, Failure, hasCode, type SkipCode, SpecError } from '../../core/base/errors';
import { readTextFile } from '../../core/files/text-file';
import { strictMessage } from '../../core/results/skips';
import { noCheckMessage } from '../../support/cucumber/check-steps';
import type { StepLibrary } from '../../support/cucumber/step-library';
import {
  featureFile,
  findTestCases,
  parseFeature,
  pathsOrDefault,
  type TestCase,
  toUri,
  warnAboutEmptyFile,
} from '../../support/gherkin/features';
import { diagnose, hasCheckStep } from '../../support/language/review';
import { Plan, type PlanOptions } from '../../support/scenario/plan';

export interface Finding {
  readonly uri: string;
  /** Absent if it is about the whole file. */
  readonly line?: number;
  readonly message: string;
  readonly skipCode?: SkipCode;
}

export interface CheckReport {
  readonly files: number;
  readonly scenarios: number;
  readonly problems: readonly Finding[];
  /** The scenarios that a run on this rig would skip. */
  readonly skipped: readonly Finding[];
  /** How many steps name a row of a limits table that was not given. */
  readonly uncheckedLimits: number;
}

const maxSyntaxErrors = 200;

function toFinding(uri: string, error: unknown): Finding {
  if (!(error instanceof Failure && error.location?.file === uri)) return { uri, message: errorMessage(error) };
  return { uri, line: error.location.line, message: error.reason };
}

/** Continues past a line that is not Gherkin, by leaving it out. Of such lines in a row, the first is the cause. */
function readLeniently(file: string, problems: Finding[]): TestCase[] {
  const uri = toUri(file);
  const report = (error: unknown): unknown => problems.push(toFinding(uri, error));
  let lines: string[] | undefined;
  for (let left = maxSyntaxErrors, last = -1; left > 0; left--) {
    try {
      lines ??= readTextFile(file, featureFile).split('\n');
      return parseFeature(lines.join('\n'), uri, report);
    } catch (error) {
      const { line = 0 } = toFinding(uri, error);
      if (last < 0 || lines?.slice(last, line - 1).some((between) => between.trim())) report(error);
      if (!lines?.[line - 1] || !hasCode(error, 'bad-line')) break;
      lines[line - 1] = '';
      last = line;
    }
  }
  return [];
}

/** For a row of an outline, the outline's own line. */
const headingLine = ({ lines }: TestCase): number | undefined => lines.at(-3);

/** Reports know a scenario by its feature's name and its own. */
function findDuplicateNames(testCases: readonly TestCase[]): Finding[] {
  const firstLocations = new Map<string, string>();
  return testCases.flatMap((testCase) => {
    const { uri, name } = testCase.pickle;
    const key = `${testCase.document.feature?.name}\n${name}`;
    const location = `${uri}:${headingLine(testCase)}`;
    const first = firstLocations.get(key) ?? location;
    firstLocations.set(key, first);
    const message = `The name "${name}" is a duplicate of that at ${first}, so reports cannot tell them apart. Rename one.`;
    return first === location ? [] : { uri, line: headingLine(testCase), message };
  });
}

/** A step that is undefined may have been meant as the check. */
function checksNothing(testCase: TestCase, library: StepLibrary): boolean {
  try {
    return testCase.steps.length > 0 && !hasCheckStep(testCase, library.matcher);
  } catch {
    return false;
  }
}

/** In the order of the files and their lines. A background's or an outline's mistake is reported once. */
function sortFindings(findings: readonly Finding[], uris: readonly string[]): Finding[] {
  const once = new Map(findings.map((finding) => [JSON.stringify(finding), finding]));
  return [...once.values()].sort((a, b) => uris.indexOf(a.uri) - uris.indexOf(b.uri) || (a.line ?? 0) - (b.line ?? 0));
}

/** Finds every mistake that the text of specs shows. With `strict`, a skip is one. Nothing is opened, locked or written. */
export function checkSpecs(
  paths: readonly string[],
  library: StepLibrary,
  options: PlanOptions,
  strict = false,
): CheckReport {
  const problems: Finding[] = [];
  const skipped: Finding[] = [];
  const unchecked = new Set<string>();
  const read = new Map<string, TestCase[]>();
  const readFile = (file: string): TestCase[] => {
    const testCases = read.get(toUri(file)) ?? readLeniently(file, problems);
    read.set(toUri(file), testCases);
    return testCases;
  };
  const testCases = [...new Set(pathsOrDefault(paths).flatMap((path) => findTestCases(path, readFile)))];
  if (testCases.length === 0 && problems.length === 0)
    throw new SpecError(`There is no scenario in ${[...read.keys()].join(', ')}.`);
  for (const [uri, own] of read)
    if (own.length === 0 && !problems.some((problem) => problem.uri === uri)) warnAboutEmptyFile(uri);
  for (const testCase of testCases) {
    const { uri, tags } = testCase.pickle;
    const plan = new Plan(
      options,
      uri,
      tags.map(({ name }) => name),
    );
    const diagnostics = [...diagnose(testCase, plan, library.matcher)];
    for (const { mistake } of diagnostics) {
      if (mistake?.code === 'no-limits-table') unchecked.add(`${uri}:${mistake.line}`);
      else if (mistake) problems.push({ uri, line: mistake.line, message: mistake.reason });
    }
    const skip = diagnostics.find(({ status }) => status === 'skipped');
    if (skip && strict) problems.push({ uri, line: testCase.line, message: strictMessage(skip.message) });
    else if (skip) skipped.push({ uri, line: testCase.line, message: skip.message, skipCode: skip.skipCode });
    if (checksNothing(testCase, library)) problems.push({ uri, line: headingLine(testCase), message: noCheckMessage });
  }
  const uris = [...read.keys()];
  return {
    files: uris.length,
    scenarios: testCases.length,
    problems: sortFindings([...problems, ...findDuplicateNames(testCases)], uris),
    skipped: sortFindings(skipped, uris),
    uncheckedLimits: unchecked.size,
  };
}
