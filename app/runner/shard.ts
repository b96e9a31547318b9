import type { Shard } from '../../core/results/model';
import { digest } from '../../core/results/scenario-stats';
import type { TestCase } from '../../support/gherkin/features';

/** What a scenario says. Its path is left out, since hosts keep one suite in different folders. */
function serializeScenario({ document, pickle, line }: TestCase): string {
  const steps = pickle.steps.map(({ text, argument }) => [text, argument]);
  const tags = pickle.tags.map(({ name }) => name);
  return JSON.stringify([document.feature?.name, String(line).padStart(9), pickle.name, tags, steps]);
}

const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);

/** Splits the suite round-robin, in an order that no host or command line changes. The shard keeps the order given. */
export function selectShard(
  testCases: readonly TestCase[],
  { index, count }: Shard,
): { testCases: TestCase[]; shard: Shard } {
  const sorted = testCases
    .map((testCase) => ({
      testCase,
      content: serializeScenario(testCase),
      pathFromEnd: testCase.pickle.uri.split(/[\\/]/).reverse().join('/'),
    }))
    .sort((a, b) => compare(a.content, b.content) || compare(a.pathFromEnd, b.pathFromEnd));
  const selected = new Set(
    sorted.filter((_, position) => position % count === index - 1).map(({ testCase }) => testCase),
  );
  const suite = digest(sorted.map(({ content }) => content).join('\n'));
  return { testCases: testCases.filter((testCase) => selected.has(testCase)), shard: { index, count, suite } };
}
