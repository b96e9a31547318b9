import type { Shard } from '../../core/results/model';
import { digest } from '../../core/results/scenario-stats';
import type { TestCase } from '../../support/gherkin/features';

/** What a scenario says. Its path is left out, since hosts keep one suite in different folders. */
function contentOf({ document, pickle, line }: TestCase): string {
  const steps = pickle.steps.map(({ text, argument }) => [text, argument]);
  const tags = pickle.tags.map(({ name }) => name);
  return JSON.stringify([document.feature?.name, String(line).padStart(9), pickle.name, tags, steps]);
}

const order = (a: string, b: string): number => Number(a > b) - Number(a < b);

/** Deals the suite out like cards, in an order that no host or command line changes. The shard keeps the order given. */
export function cutShard(specs: readonly TestCase[], { index, count }: Shard): { specs: TestCase[]; shard: Shard } {
  const deck = specs
    .map((spec) => ({
      spec,
      content: contentOf(spec),
      pathFromEnd: spec.pickle.uri.split(/[\\/]/).reverse().join('/'),
    }))
    .sort((a, b) => order(a.content, b.content) || order(a.pathFromEnd, b.pathFromEnd));
  const hand = new Set(deck.filter((_, place) => place % count === index - 1).map(({ spec }) => spec));
  const suite = digest(deck.map(({ content }) => content).join('\n'));
  return { specs: specs.filter((spec) => hand.has(spec)), shard: { index, count, suite } };
}
