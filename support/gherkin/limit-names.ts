import type { FeatureChild, GherkinDocument } from '@cucumber/messages';
import type { Limits } from '../../core/measure/limits/limits';
import { normalizeSentence } from './feature-text';

const registered = new WeakMap<GherkinDocument, Limits>();

/** What may name a limit: the quoted texts of steps, and the cells of examples. */
function findNames(children: readonly FeatureChild[]): string[] {
  return children.flatMap(({ rule, background, scenario }) => {
    if (rule) return findNames(rule.children);
    const steps = (scenario ?? background)?.steps ?? [];
    const rows = scenario?.examples.flatMap(({ tableBody }) => tableBody) ?? [];
    return [
      ...steps.flatMap(({ text }) => normalizeSentence(text).split('"').slice(1)),
      ...rows.flatMap(({ cells }) => cells.map(({ value }) => value.replaceAll('"', ''))),
    ];
  });
}

/** Tells the limits which names a feature file asks for, before the first of them is looked up. */
export function registerLimitNames(document: GherkinDocument, limits: Limits | undefined): void {
  if (!limits || registered.get(document) === limits) return;
  registered.set(document, limits);
  limits.noteRequested(findNames(document.feature?.children ?? []));
}
