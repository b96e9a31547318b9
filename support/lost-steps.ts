// Gherkin takes any line that it does not recognise under a heading for description, so a mistyped keyword can drop steps.
import { type Dialect, dialects } from '@cucumber/gherkin';
import type { Feature, FeatureChild } from '@cucumber/messages';
import { isSlipFor } from '../measure/nearest';
import { tidySentence } from './feature-text';

type Role = Exclude<keyof Dialect, 'name' | 'native'>;

const stepRoles: readonly Role[] = ['given', 'when', 'then', 'and', 'but'];
const headingRoles: readonly Role[] = ['background', 'scenario', 'scenarioOutline'];

const fold = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trim();

/** English keywords count in every language: in another they are a likely mistake. */
function keywords(language: string, roles: readonly Role[]): string[] {
  return [...new Set([language, 'en'].flatMap((name) => roles.flatMap((role) => dialects[name]?.[role] ?? [])))];
}

const splitLines = (description: string): string[] => description.split('\n').map(tidySentence).filter(Boolean);

let everyStepKeyword: ReadonlySet<string> | undefined;

/** What follows a line's step keyword, for each way to read its start as one: mistyped, or of another language. */
function textsAfterKeyword(line: string, stepKeywords: readonly string[]): string[] {
  everyStepKeyword ??= new Set(
    Object.keys(dialects).flatMap((name) => keywords(name, stepRoles).map((word) => word.trim())),
  );
  const folded = stepKeywords.map(fold);
  const longest = Math.max(...stepKeywords.map(({ length }) => length));
  return Array.from({ length: longest + 1 }, (_, index) => index + 1).flatMap((end) => {
    const start = line.slice(0, end);
    const insideWord = /^\w\w$/.test(line.slice(end - 1, end + 1));
    const isKeyword = insideWord
      ? folded.includes(fold(start))
      : everyStepKeyword?.has(start) || folded.some((keyword) => isMistyped(start, keyword));
    return isKeyword ? line.slice(end).replace(/^[\s:,]+/, '') : [];
  });
}

/** Any letter is one edit from `*`. */
function isMistyped(text: string, keyword: string): boolean {
  return keyword === '*' ? text === keyword : isSlipFor(fold(text), keyword);
}

/**
 * The first line of a description that was meant as a step: a keyword, right or nearly, before a text that `isStep`
 * knows, or a right keyword before a placeholder or under a heading that is nearly right.
 */
export function findLostStep(
  description: string,
  language: string,
  isStep: (text: string) => boolean,
): string | undefined {
  const stepKeywords = keywords(language, stepRoles);
  const headings = keywords(language, headingRoles).map(fold);
  const isHeading = (line = ''): boolean => {
    const [, word] = /^(.+?)[:;]/.exec(line) ?? [];
    return word !== undefined && headings.some((heading) => isMistyped(word, heading));
  };
  return splitLines(description).find((line, index, lines) => {
    const hasKeyword = stepKeywords.some((keyword) => line.startsWith(keyword));
    if (hasKeyword && (/<[^<>\s][^<>]*>/.test(line) || isHeading(lines[index - 1]))) return true;
    return textsAfterKeyword(line, stepKeywords).some(isStep);
  });
}

export const lostStepMessage = (step: string): string =>
  `"${step}" stands in a description, where it would never run. Check its first word, and the "Scenario:" above it.`;

/** Every description of a feature or a rule, and of what is in it. */
export function allDescriptions({ description, children }: Pick<Feature, 'description' | 'children'>): string[] {
  const below = children.flatMap(({ rule, background, scenario }) =>
    rule
      ? allDescriptions(rule)
      : [background, scenario, ...(scenario?.examples ?? [])].map((one) => one?.description ?? ''),
  );
  return [description, ...below].filter(Boolean);
}

const hasScenario = (children: readonly FeatureChild[]): boolean =>
  children.some(({ scenario, rule }) => scenario || (rule && hasScenario(rule.children)));

/** A feature or a rule with no scenario is never reviewed, so its keywords alone have to show that it has lost one. */
export function findLostScenario(feature: Feature): { readonly line: number; readonly step: string } | undefined {
  const { language } = feature;
  // Prose often begins with "When", "And" or "*".
  const telling = keywords(language, ['given', 'then']).filter((keyword) => keyword !== '* ');
  for (const part of [feature, ...feature.children.flatMap(({ rule }) => rule ?? [])]) {
    if (hasScenario(part.children)) continue;
    // Under an empty background, a mistyped heading becomes its description, and the steps become its own.
    const background = part.children.find((child) => child.background?.description)?.background;
    const steps = background?.steps.map(({ keyword, text }) => keyword + text) ?? [];
    const text = [...allDescriptions(part), ...steps].join('\n');
    const step =
      findLostStep(text, language, () => false) ??
      splitLines(text).find((line) => telling.some((keyword) => line.startsWith(keyword)));
    if (step) return { line: part.location.line, step };
  }
  return undefined;
}
