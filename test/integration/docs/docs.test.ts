import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { root, runFeature } from '../../helpers/drivespec';
import {
  asFeature,
  blocks,
  codeBlocks,
  coveredElsewhere,
  helpBlocks,
  pages,
  parseCommands,
  program,
  read,
  readProse,
  runsElsewhere,
  subcommands,
} from '../../helpers/manual';
import { createDatabase } from '../../helpers/station/records';

// test/system/docs/ runs the shell blocks and the specs, and test/system/steps/catalogue.test.ts the examples of docs/sentences.md.

const shellLines = [...codeBlocks('sh', 'console'), ...helpBlocks].flatMap(parseCommands).map(({ line }) => line);

test('every relative link leads to a file, and every anchor to a heading', () => {
  const anchorsOf = (page) =>
    [...readProse(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  const links = [...pages, 'reports/README.md'].flatMap((page) =>
    [...readProse(page).matchAll(/(?:\]\(|src=")(?!https?:)([^)"#]*)(?:#([^)]*))?[)"]/g)].map(([, path, anchor]) => ({
      page,
      file: path ? posix.join(posix.dirname(page), path) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(pages.length);
  expect(
    links.filter(({ file, anchor }) => !existsSync(join(root, file)) || (anchor && !anchorsOf(file).includes(anchor))),
  ).toEqual([]);
});

test("the README's table lists each page once", () => {
  const listed = [...read('README.md').matchAll(/^\|.*\((docs\/.*\.md)\)/gm)].map(([, page]) => page);
  expect(listed.sort()).toEqual(pages.slice(1).sort());
});

test('every block is of a kind that a test runs, or is tied to the test that runs its like', () => {
  const run = ['gherkin', 'yaml', 'csv', 'ts', 'json', 'sql', 'sh', 'console'];
  expect(blocks.filter(({ language, text }) => !run.includes(language) && !runsElsewhere(text))).toEqual([]);
  expect(coveredElsewhere.filter(({ file, name }) => !read(file).includes(name))).toEqual([]);
  const texts = [...shellLines, ...blocks.map(({ text }) => text)];
  expect(coveredElsewhere.filter(({ pattern }) => !texts.some((text) => pattern.test(text)))).toEqual([]);
});

test('every --help ends with an example', () => {
  expect(helpBlocks.filter(({ text }) => !text.includes('drivespec '))).toEqual([]);
});

test('every drivespec command line parses, also those that cannot run here', async () => {
  for (const line of shellLines) {
    const rest = /(?:^|npx |\| )drivespec ([^&|>]*)/.exec(line)?.[1];
    const words = rest?.match(/"[^"]*"|'[^']*'|\S+/g).map((word) => word.replace(/^["']|["']$/g, ''));
    if (words) await expect(program().parseAsync(words, { from: 'user' }), line).rejects.toThrow(/^parsed$/);
  }
});

test('the commands, options, scripts and files that the prose names exist', () => {
  const options = (commands) => ['--help', ...commands.flatMap((command) => command.options.map(({ long }) => long))];
  const all = subcommands();
  const { scripts } = JSON.parse(read('package.json'));
  const ofOtherPrograms = ['--parallel', '--record'];
  const exists = (code) => {
    const flags = code.match(/(?<!\S)--[a-z-]+/g) ?? [];
    const name = /^(?:npx )?drivespec ([a-z]+)/.exec(code)?.[1];
    const named = all.filter((command) => [command.name(), command.parent.name()].includes(name));
    if (name) return named.length > 0 && flags.every((flag) => options(named).includes(flag));
    if (code.startsWith('--')) return flags.every((flag) => [...options(all), ...ofOtherPrograms].includes(flag));
    if (code.startsWith('npm run ')) return code.split(' ')[2] in scripts;
    const isSource = /^(api|app|bench|core|plans|protocol|scripts|support|test)\/[\w./-]*$/.test(code);
    return !isSource || existsSync(join(root, code));
  };
  const spans = pages.flatMap((page) =>
    [...readProse(page).matchAll(/`([^`]+)`/g)].map(([, code]) => ({ page, code })),
  );
  expect(spans.filter(({ code }) => !exists(code))).toEqual([]);
});

test('every rig file, profile and table of limits is accepted', async () => {
  const { parseRig } = require('../../../dist/core/rig/config/rig-file');
  const { parseLimits } = require('../../../dist/core/files/limits-file');
  const around = (link) =>
    `drives:\n  a:\n    protocol: ${/can\b/.test(link) ? 'myactuator' : 'stm32-mcp'}\n    ${link}`;
  const isProfile = ({ text }) => /^bus: /m.test(text);
  const { parseProfile } = require('../../../dist/core/files/profiles/profile-file');
  for (const { page, text } of codeBlocks('yaml').filter(isProfile))
    expect(parseProfile(text, page).build({}).points.size).toBeGreaterThan(0);
  for (const { page, text } of codeBlocks('yaml').filter((block) => !runsElsewhere(block.text) && !isProfile(block)))
    for (const rig of text.startsWith('link:') ? text.trim().split('\n').map(around) : [text])
      expect(parseRig(rig, page).drives.length).toBeGreaterThan(0);
  for (const { page, text } of codeBlocks('csv')) await expect(parseLimits(text, page)).resolves.toBeDefined();
});

test('every JSON sample is JSON, and that of run.json has only keys that a run writes', async () => {
  const samples = codeBlocks('json').flatMap(({ text }) => text.split(/^(?=\{)/m).map((one) => JSON.parse(one)));
  const keys = (value, path = '') =>
    Object.entries(typeof value === 'object' ? (value ?? {}) : {}).flatMap(([key, inner]) =>
      Array.isArray(value) ? keys(inner, path) : [`${path}.${key}`, ...keys(inner, `${path}.${key}`)],
    );
  const { run } = await runFeature(asFeature('Then the bus voltage is 24 V ± 1 V'));
  expect(keys(run)).toEqual(expect.arrayContaining(keys(samples.find(({ format }) => format === 1))));
});

test('every SQL query runs on a database of records', async () => {
  const database = new (require('libsql'))(await createDatabase([]));
  expect.hasAssertions();
  for (const { text } of codeBlocks('sql')) expect(database.prepare(text).all()).toEqual([]);
  database.close();
});
