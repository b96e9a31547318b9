import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, project, root } from '../../../helpers/drivespec';

const decoys = {
  'tsconfig.json': '{ not even JSON',
  'node_modules/drivespec/index.js': 'exports.Given = "decoy";',
  'node_modules/@cucumber/cucumber/index.js': 'exports.Given = "decoy";',
};

/** The export `result` of each file, or why it did not load. Loading hooks Node, so it needs a process of its own. */
async function load(files, type, helpers = {}) {
  const script = `const { loadUserModule } = require(${JSON.stringify(join(root, 'dist/core/files/user-module'))});
    (async () => {
      const results = {};
      for (const file of ${JSON.stringify(Object.keys(files))})
        try { results[file] = await loadUserModule(file, 'file').result; } catch (error) { results[file] = error.message; }
      console.log(JSON.stringify(results));
    })();`;
  const cwd = project({ ...decoys, ...helpers, ...files, 'package.json': { type }, 'main.cjs': script });
  const { stdout, stderr } = await launch(process.execPath, ['main.cjs'], { cwd }).ended;
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

const eachIs = (files, result) => Object.fromEntries(Object.keys(files).map((file) => [file, result]));

test.each(['commonjs', 'module'])('in a %s project, every kind of file gets the running packages', async (type) => {
  const imports = `import { Given } from 'drivespec';
    import { When } from '@cucumber/cucumber';
    export const result = typeof Given + typeof When;`;
  const requires = "exports.result = typeof require('drivespec').Given + typeof require('@cucumber/cucumber').When;";
  const files = {
    ...Object.fromEntries(['ts', 'mts', 'cts', 'js', 'mjs'].map((extension) => [`a.${extension}`, imports])),
    'a.cjs': requires,
    'node_modules/steps/a.ts': imports,
    'through-package.ts': "export { result } from 'steps';",
    'through-js-name.ts': "export { result } from './b.js';",
    'through-require.cjs': "module.exports = require('./c.ts');",
    'through-import.ts': "export const result = import('./d').then((d) => d.result);",
  };
  const helpers = { 'node_modules/steps/index.js': requires, 'b.ts': imports, 'c.ts': imports, 'd.ts': imports };
  expect(await load(files, type, helpers)).toEqual(eachIs(files, 'functionfunction'));
});

test('TypeScript and ES modules keep their meaning', async () => {
  const files = {
    'enum.ts': 'enum A { one = 1 }\nclass B { constructor(public a = A.one) {} }\nexport const result = new B().a;',
    'binding.ts': "import { count, add } from './counter';\ncount;\nadd();\nexport const result = count;",
    'meta.mjs': 'const __dirname = import.meta.dirname;\nexport const result = Number(__dirname === process.cwd());',
    'strict.ts': 'export let result = 0;\ntry { Object.freeze({ a: 0 }).a = 1; } catch { result = 1; }',
    'environment.ts': "export const result = Number(!('TSX_TSCONFIG_PATH' in process.env));",
  };
  const helpers = { 'counter.ts': 'export let count = 0;\nexport const add = () => count++;' };
  expect(await load(files, 'commonjs', helpers)).toEqual(eachIs(files, 1));
});

test('errors name the line in the source, and a file that throws runs once', async () => {
  const files = {
    'stack.ts': 'interface A {\n  a: 1;\n}\nexport const result = new Error().stack;',
    'syntax.ts': '\nconst x: = 1;',
    'throws.cjs': "globalThis.runs = (globalThis.runs ?? 0) + 1;\nthrow new Error('Run ' + runs);",
  };
  expect(await load(files, 'commonjs')).toEqual({
    'stack.ts': expect.stringMatching(/^Error\n.*stack\.ts:4:23/),
    'syntax.ts': expect.stringMatching(/^The file syntax\.ts could not be loaded\. \/.*syntax\.ts:2:\d+: Unexpected/),
    'throws.cjs': 'The file throws.cjs could not be loaded. Run 1',
  });
});
