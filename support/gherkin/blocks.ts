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
  const notAStep = (at: number): SpecError =>
    new SpecError('Only steps can be repeated. Begin each with Given, When, Then, And or But.', {
      location: { file: uri, line: at },
    });
  const headings = (['feature', 'rule', 'background', 'scenario', 'scenarioOutline', 'examples'] as const).flatMap(
    (key) => words?.[key] ?? [],
  );
  const heading = lines.findIndex((text) => headings.some((word) => text.trim().startsWith(`${word}:`)));
  if (heading >= 0) throw notAStep(line + heading + 1);
  const [block, ...others] = parseFeature(
    [...head, ...Array(Math.max(line - head.length, 0)).fill(''), ...lines].join('\n'),
    uri,
  );
  // Gherkin takes whatever comes before the first step for a description.
  const firstLine =
    line +
    Math.max(
      lines.findIndex((text) => !/^\s*(#|$)/.test(text)),
      0,
    ) +
    1;
  if (block?.steps[0]?.line !== firstLine || others.length > 0 || block.document.feature?.children.length !== 1)
    throw notAStep(firstLine);
  parsed.set(docString, block);
  return block;
}
