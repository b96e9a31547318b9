import { dialects } from '@cucumber/gherkin';
import type { GherkinDocument, PickleStep, Step } from '@cucumber/messages';
import { SpecError } from '../../core/base/errors';
import { parseFeature, type TestCase } from './features';

/** Steps, with the document that gives their lines. */
export type Steps = Pick<TestCase, 'document' | 'pickle'>;

const parsed = new WeakMap<object, TestCase>();

export function findStepNode({ feature }: GherkinDocument, { astNodeIds }: PickleStep): Step | undefined {
  return feature?.children
    .flatMap((child) => child.rule?.children ?? child)
    .flatMap(({ scenario, background }) => (scenario ?? background)?.steps ?? [])
    .find(({ id }) => id === astNodeIds[0]);
}

/** The steps in a step's doc string, with the lines that they have in the feature file. */
export function parseBlock(document: GherkinDocument, step: PickleStep): TestCase {
  const docString = step.argument?.docString;
  if (!docString?.content.trim()) throw new SpecError('Put the steps below this one, between two lines of """.');
  const known = parsed.get(docString);
  if (known) return known;
  const { uri = '', feature } = document;
  const language = feature?.language ?? 'en';
  const words = dialects[language];
  const head = [
    ...(language === 'en' ? [] : [`# language: ${language}`]),
    `${words?.feature[0]}:`,
    `${words?.scenario[0]}:`,
  ];
  const line = findStepNode(document, step)?.docString?.location.line ?? 0;
  const lines = docString.content.split('\n');
  const [block, ...others] = parseFeature(
    [...head, ...Array(Math.max(line - head.length, 0)).fill(''), ...lines].join('\n'),
    uri,
  );
  // Gherkin takes whatever comes before the first step for a description.
  const first = lines.findIndex((text) => !/^\s*(#|$)/.test(text));
  if (!block || block.steps[0]?.line !== line + first + 1 || others.length > 0 || block.lines.length > 3) {
    const wrong = others[0]?.line ?? line + Math.max(first, 0) + 1;
    throw new SpecError('Only steps can be repeated. Begin each with Given, When, Then, And or But.', {
      location: { file: uri, line: wrong },
    });
  }
  parsed.set(docString, block);
  return block;
}
