import type { ReviewedScenario } from '../runner/reviewed-scenario';

/** Words reduced to a stem, so that "latched" finds "latches". */
function extractStems(text: string): Set<string> {
  return new Set((text.toLowerCase().match(/[a-z_]{3,}/g) ?? []).map((word) => word.replace(/(ing|ed|es|s|e)$/, '')));
}

/**
 * The scenarios in the order in which they are likely to catch a defect: first those that share rare words with its
 * description, and one row of each outline before the next row of any. The order changes the time, never the verdict.
 */
export function sortByRelevance(scenarios: readonly ReviewedScenario[], description: string): ReviewedScenario[] {
  const texts = scenarios.map(({ testCase: { pickle } }) =>
    extractStems([pickle.name, ...pickle.steps.map(({ text }) => text)].join(' ')),
  );
  const weights = [...extractStems(description)].map((stem) => ({
    stem,
    weight: Math.log(scenarios.length / (texts.filter((stems) => stems.has(stem)).length || 1)),
  }));
  const rowsSeen = new Map<string, number>();
  return scenarios
    .map((scenario, index) => ({
      scenario,
      score: weights.reduce((sum, { stem, weight }) => sum + (texts[index]?.has(stem) ? weight : 0), 1),
    }))
    .sort((a, b) => b.score - a.score)
    .map(({ scenario, score }) => {
      const { uri, astNodeIds } = scenario.testCase.pickle;
      const outline = `${uri} ${astNodeIds[0]}`;
      const row = (rowsSeen.get(outline) ?? 0) + 1;
      rowsSeen.set(outline, row);
      return { scenario, score: score / row };
    })
    .sort((a, b) => b.score - a.score)
    .map(({ scenario }) => scenario);
}
