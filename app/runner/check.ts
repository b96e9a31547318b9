import { errorMessage, Failure, hasCode, type SkipCode, SpecError } from '../../core/base/errors';
import { readTextFile } from '../../core/files/text-file';
import { strictMessage } from '../../core/results/skips';
import { noCheckMessage } from '../../support/cucumber/check-steps';
import type { StepLibrary } from '../../support/cucumber/step-library';
import {
  featureFile,
  parseFeature,
  pathsOrDefault,
  specsAt,
  type TestCase,
  toUri,
  warnOfEmptyFile,
} from '../../support/gherkin/features';
import { diagnose, hasCheckStep } from '../../support/language/review';
import { Plan, type PlanOptions } from '../../support/scenario/plan';

export interface Remark {
  readonly uri: string;
  /** Absent if it is about the whole file. */
  readonly line?: number;
  readonly message: string;
  readonly skipCode?: SkipCode;
}

export interface Checked {
  readonly files: number;
  readonly scenarios: number;
  readonly problems: readonly Remark[];
  /** The scenarios that a run on this rig would skip. */
  readonly skipped: readonly Remark[];
  /** How many steps name a row of a limits table that was not given. */
  readonly uncheckedLimits: number;
}

const mostSyntaxErrors = 200;

function remarkOf(uri: string, error: unknown): Remark {
  if (!(error instanceof Failure && error.location?.file === uri)) return { uri, message: errorMessage(error) };
  return { uri, line: error.location.line, message: error.reason };
}

/** Reads on past a line that is not Gherkin, by leaving it out. Of such lines in a row, the first is the cause. */
function readLeniently(file: string, problems: Remark[]): TestCase[] {
  const uri = toUri(file);
  const note = (error: unknown): unknown => problems.push(remarkOf(uri, error));
  let lines: string[] | undefined;
  for (let left = mostSyntaxErrors, last = -1; left > 0; left--) {
    try {
      lines ??= readTextFile(file, featureFile).split('\n');
      return parseFeature(lines.join('\n'), uri, note);
    } catch (error) {
      const { line = 0 } = remarkOf(uri, error);
      if (last < 0 || lines?.slice(last, line - 1).some((between) => between.trim())) note(error);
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
function duplicates(specs: readonly TestCase[]): Remark[] {
  const firsts = new Map<string, string>();
  return specs.flatMap((spec) => {
    const { uri, name } = spec.pickle;
    const [key, place] = [`${spec.document.feature?.name}\n${name}`, `${uri}:${headingLine(spec)}`];
    const first = firsts.get(key) ?? place;
    firsts.set(key, first);
    const message = `The name "${name}" is a duplicate of that at ${first}, so reports cannot tell them apart. Rename one.`;
    return first === place ? [] : { uri, line: headingLine(spec), message };
  });
}

/** A step that is undefined may have been meant as the check. */
function checksNothing(spec: TestCase, library: StepLibrary): boolean {
  try {
    return spec.steps.length > 0 && !hasCheckStep(spec, library.matcher);
  } catch {
    return false;
  }
}

/** In the order of the files and their lines. A background's or an outline's mistake is told once. */
function inOrder(remarks: readonly Remark[], uris: readonly string[]): Remark[] {
  const once = new Map(remarks.map((remark) => [JSON.stringify(remark), remark]));
  return [...once.values()].sort((a, b) => uris.indexOf(a.uri) - uris.indexOf(b.uri) || (a.line ?? 0) - (b.line ?? 0));
}

/** Finds every mistake that the text of specs shows. With `strict`, a skip is one. Nothing is opened, locked or written. */
export function checkSpecs(
  paths: readonly string[],
  library: StepLibrary,
  options: PlanOptions,
  strict = false,
): Checked {
  const problems: Remark[] = [];
  const skipped: Remark[] = [];
  const unchecked = new Set<string>();
  const read = new Map<string, TestCase[]>();
  const specsOf = (file: string): TestCase[] => {
    const specs = read.get(toUri(file)) ?? readLeniently(file, problems);
    read.set(toUri(file), specs);
    return specs;
  };
  const specs = [...new Set(pathsOrDefault(paths).flatMap((path) => specsAt(path, specsOf)))];
  if (specs.length === 0 && problems.length === 0)
    throw new SpecError(`There is no scenario in ${[...read.keys()].join(', ')}.`);
  for (const [uri, own] of read)
    if (own.length === 0 && !problems.some((problem) => problem.uri === uri)) warnOfEmptyFile(uri);
  for (const spec of specs) {
    const { uri, tags } = spec.pickle;
    const plan = new Plan(
      options,
      uri,
      tags.map(({ name }) => name),
    );
    const diagnostics = [...diagnose(spec, plan, library.matcher)];
    for (const { mistake } of diagnostics) {
      if (mistake?.code === 'no-limits-table') unchecked.add(`${uri}:${mistake.line}`);
      else if (mistake) problems.push({ uri, line: mistake.line, message: mistake.reason });
    }
    const skip = diagnostics.find(({ status }) => status === 'skipped');
    if (skip && strict) problems.push({ uri, line: spec.line, message: strictMessage(skip.message) });
    else if (skip) skipped.push({ uri, line: spec.line, message: skip.message, skipCode: skip.skipCode });
    if (checksNothing(spec, library)) problems.push({ uri, line: headingLine(spec), message: noCheckMessage });
  }
  const uris = [...read.keys()];
  return {
    files: uris.length,
    scenarios: specs.length,
    problems: inOrder([...problems, ...duplicates(specs)], uris),
    skipped: inOrder(skipped, uris),
    uncheckedLimits: unchecked.size,
  };
}
