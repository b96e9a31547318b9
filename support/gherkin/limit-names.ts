import type { FeatureChild, GherkinDocument } from '@cucumber/messages';
import type { Limits } from '../../core/measure/limits/limits';
import { tidySentence } from './feature-text';

const noted = new WeakMap<GherkinDocument, Limits>();

/** What may name a limit: the quoted texts of steps, and the cells of examples. */
function namesIn(children: readonly FeatureChild[]): string[] {
  return children.flatMap(({ rule, background, scenario }) => {
    if (rule) return namesIn(rule.children);
    const steps = (scenario ?? background)?.steps ?? [];
    const rows = scenario?.examples.flatMap(({ tableBody }) => tableBody) ?? [];
    return [
      ...steps.flatMap(({ text }) => tidySentence(text).split('"').slice(1)),
      ...rows.flatMap(({ cells }) => cells.map(({ value }) => value.replaceAll('"', ''))),
    ];
  });
}

/** Tells the limits which names a feature file asks for, before the first of them is looked up. */
export function noteLimitNames(document: GherkinDocument, limits: Limits | undefined): void {
  if (!limits || noted.get(document) === limits) return;
  noted.set(document, limits);
  limits.noteRequested(namesIn(document.feature?.children ?? []));
}
