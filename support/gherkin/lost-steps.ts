// Gherkin takes any line that it does not recognise under a heading for description, so a mistyped keyword can drop steps.
import { type Dialect, dialects } from '@cucumber/gherkin';
import type { Background, Feature, FeatureChild, Rule, Scenario } from '@cucumber/messages';
import { isMisspelling } from '../../core/base/nearest';
import { maxLineLength, normalizeSentence } from './feature-text';

type Role = Exclude<keyof Dialect, 'name' | 'native'>;

export interface Description {
  readonly text: string;
  /** If it is a scenario's or a background's own, the steps below it. */
  readonly steps?: readonly string[];
  /** An outline's first row: each `<column>`, and its value. */
  readonly example?: Readonly<Record<string, string>>;
}

export interface StepDetector {
  /** Whether a definition matches. A range matches whatever follows it, so prose can match too. */
  isStep(text: string): boolean;
  /** Whether it matches with values that can be read. */
  isValidStep(text: string): boolean;
}

const stepRoles: readonly Role[] = ['given', 'when', 'then', 'and', 'but'];
const headingRoles: readonly Role[] = ['background', 'scenario', 'scenarioOutline'];

const placeholder = /<[^<>]+>/g;
const bulletOrNumber = /^(?:[-+*•·‣◦▪–—>]|(?:step )?\(?(?:\d+|[a-z])[.):]|\d+ )\s*/i;

const fold = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trim();

/** English keywords count in every language: in another they are a likely mistake. */
function keywords(language: string, roles: readonly Role[]): string[] {
  return [...new Set([language, 'en'].flatMap((name) => roles.flatMap((role) => dialects[name]?.[role] ?? [])))];
}

const splitLines = (description: string): string[] => description.split('\n').map(normalizeSentence).filter(Boolean);

let allStepKeywords: ReadonlySet<string> | undefined;

/** What follows a line's step keyword, for each way to read its start as one: mistyped, or of another language. */
function textsAfterKeyword(line: string, stepKeywords: readonly string[]): string[] {
  allStepKeywords ??= new Set(
    Object.keys(dialects).flatMap((name) => keywords(name, stepRoles).map((word) => word.trim())),
  );
  const folded = stepKeywords.map(fold);
  const longest = Math.max(...stepKeywords.map(({ length }) => length));
  return Array.from({ length: longest + 1 }, (_, index) => index + 1).flatMap((end) => {
    const start = line.slice(0, end);
    const insideWord = /^\w\w$/.test(line.slice(end - 1, end + 1));
    const isKeyword = insideWord
      ? folded.includes(fold(start))
      : allStepKeywords?.has(start) || folded.some((keyword) => isMistyped(start, keyword));
    return isKeyword ? line.slice(end).replace(/^[\s:,]+/, '') : [];
  });
}

/** Any letter is one edit from `*`. */
function isMistyped(text: string, keyword: string): boolean {
  return keyword === '*' ? text === keyword : isMisspelling(fold(text), keyword);
}

/** The placeholders of the tables in a description. An outline whose heading was lost has left its examples there. */
function tablePlaceholders(lines: readonly string[]): Set<string> {
  const cells = lines.filter((line) => line.startsWith('|')).flatMap((line) => line.split('|'));
  return new Set(cells.map((cell) => `<${cell.trim()}>`));
}

/**
 * The first line of a description that was meant as a step: a keyword, right or nearly, before a known step; a right
 * keyword in a lost outline or under a heading that is nearly right; or, just above steps, a valid step with no keyword.
 */
export function findLostStep(
  { text, steps, example }: Description,
  language: string,
  { isStep, isValidStep }: StepDetector,
): string | undefined {
  const stepKeywords = keywords(language, stepRoles);
  const headings = keywords(language, headingRoles).map(fold);
  const isHeading = (line = ''): boolean => {
    const [, word] = /^(.+?)[:;]/.exec(line) ?? [];
    return word !== undefined && headings.some((heading) => isMistyped(word, heading));
  };
  const substitute = (line: string): string =>
    normalizeSentence(line.replace(placeholder, (name) => example?.[name] ?? name).slice(0, maxLineLength));
  const stepKey = (step: string): string => fold(step).replace(/\.$/, '');
  // A description may sum up its scenario in the words of one of the steps.
  const ownSteps = new Set(steps?.map((step) => stepKey(substitute(step))));
  const lines = splitLines(text);
  const columns = tablePlaceholders(lines);
  return lines.find((line, index) => {
    const hasKeyword = stepKeywords.some((keyword) => line.startsWith(keyword));
    const namesColumn = line.match(placeholder)?.some((name) => columns.has(name));
    if (hasKeyword && (namesColumn || isHeading(lines[index - 1]))) return true;
    const substituted = substitute(line);
    if (textsAfterKeyword(substituted, stepKeywords).some(isStep)) return true;
    if (!steps) return false;
    const bare = substituted.replace(bulletOrNumber, '');
    if (textsAfterKeyword(bare, stepKeywords).some(isValidStep)) return true;
    return !ownSteps.has(stepKey(bare)) && isValidStep(bare);
  });
}

export const lostStepMessage = (step: string): string =>
  `"${step}" is in a description, where it would never run. Check its first word, and the "Scenario:" above it.`;

/** The descriptions of a scenario, and of its feature, rule and backgrounds. */
export function descriptionsAround(
  scenario: Scenario,
  above: readonly (Feature | Rule | Background | undefined)[],
): Description[] {
  const { tableHeader, tableBody } = scenario.examples.find((one) => one.tableBody.length > 0) ?? {};
  const example = Object.fromEntries(
    tableHeader?.cells.map(({ value }, index) => [`<${value}>`, tableBody?.[0]?.cells[index]?.value ?? '']) ?? [],
  );
  return [...above, scenario, ...scenario.examples].flatMap((part) => {
    if (!part?.description) return [];
    const steps = 'steps' in part ? part.steps.map(({ text }) => text) : undefined;
    return { text: part.description, steps, example: part.description.includes('<') ? example : undefined };
  });
}

const hasScenario = (children: readonly FeatureChild[]): boolean =>
  children.some(({ scenario, rule }) => scenario || (rule && hasScenario(rule.children)));

/** The feature and its rules, as far as they have no scenario, each with the text in which it may have lost one. */
export function emptyParts(feature: Feature): { readonly line: number; readonly text: string }[] {
  return [feature, ...feature.children.flatMap(({ rule }) => rule ?? [])]
    .filter(({ children }) => !hasScenario(children))
    .map(({ description, children, location }) => {
      // Under an empty background, a mistyped heading becomes its description, and the steps become its own.
      const background = children.find((child) => child.background?.description)?.background;
      const steps = background?.steps.map(({ keyword, text }) => keyword + text) ?? [];
      return { line: location.line, text: [description, background?.description ?? '', ...steps].join('\n').trim() };
    });
}

/** Every description of a feature, and of what is in it. */
export function allDescriptions(feature: Feature): Description[] {
  const collect = (part: Feature | Rule, above: readonly (Feature | Rule | Background)[]): Description[] => {
    const children: readonly FeatureChild[] = part.children;
    const around = [...above, part, ...children.flatMap(({ background }) => background ?? [])];
    return children.flatMap(({ rule, scenario }) => {
      if (rule) return collect(rule, around);
      return scenario ? descriptionsAround(scenario, around) : [];
    });
  };
  const all = [...collect(feature, []), ...emptyParts(feature).map(({ text }) => ({ text }))];
  return [...new Map(all.map((description) => [JSON.stringify(description), description])).values()];
}

const noSteps: StepDetector = { isStep: () => false, isValidStep: () => false };

/** A file with no scenario is never reviewed, so keywords alone have to show that one was lost. */
export function findLostScenario(feature: Feature): { readonly line: number; readonly step: string } | undefined {
  const { language } = feature;
  const beginsWith = (roles: readonly Role[]): ((line?: string) => boolean) => {
    const words = keywords(language, roles).filter((keyword) => keyword !== '* ');
    return (line) => words.some((word) => line?.startsWith(word));
  };
  const hasKeyword = beginsWith(stepRoles);
  const hasGivenOrThen = beginsWith(['given', 'then']);
  // Prose often begins with "When", "And" or "*", and a line by itself may begin with "Given".
  const isInRunOfSteps = (line: string, index: number, lines: readonly string[]): boolean =>
    hasGivenOrThen(line) && (hasKeyword(lines[index - 1]) || hasKeyword(lines[index + 1]));
  for (const { line, text } of emptyParts(feature)) {
    const step = findLostStep({ text }, language, noSteps) ?? splitLines(text).find(isInRunOfSteps);
    if (step) return { line, step };
  }
  return undefined;
}
