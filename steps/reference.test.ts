import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { sentences } from './catalogue';
import { editorGlue } from './reference';

test("the editor's glue names every sentence and every parameter", () => {
  const [expressions, names] = [[], []];
  runInNewContext(editorGlue().replace(/^function .*/gm, ''), {
    Given: (expression) => expressions.push(expression),
    defineParameterType: ({ name }) => names.push(name),
  });
  expect(expressions).toEqual(sentences.map(({ expression }) => expression.replaceAll('\\', '')));
  expect(new Set(names)).toEqual(new Set(sentences.flatMap(({ parameters }) => parameters.map(({ name }) => name))));
});
