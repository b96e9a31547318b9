import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, project, root } from '../test/drivespec';

const { sentences } = require('../dist/steps/catalogue');
const { parseFeature } = require('../dist/support/features');
const { loadRig, Run } = require('../dist/support/run');
const { StepLibrary } = require('../dist/support/step-library');

const loading = Promise.all([StepLibrary.load(sentences), loadRig()]);
const check = 'the drive reports no fault';

/** Each scenario's name, or the mistake that the file or the scenario has. */
async function read(text) {
  const [library, rig] = await loading;
  const run = new Run({ rig, seed: 1 });
  try {
    const specs = parseFeature(text, 'a.feature');
    return specs.map((spec) => library.review(spec, run.plan(spec.pickle))?.message ?? spec.pickle.name);
  } catch (error) {
    return [error.message];
  }
}

const german = (first) => `# language: de\nFunktionalität: F\n${first}\nSzenario: B\nAngenommen a drive\nDann ${check}`;
const chinese = (first) => `# language: zh-CN\n功能: F\n${first}\n场景: B\n假如a drive\n那么${check}`;
const english = (first) => `Feature: F\n${first}\nScenario: B\nGiven a drive\nThen ${check}`;

test.each([
  chinese('场景：A\n假如a drive')
    .replace('功能:', '功能：')
    .replace('场景:', '场景 ：')
    .replace('language:', 'language：'),
  german('Szenario\u00a0: A\nAngenommen a drive'),
  german('Szenariogrundriss : A\nAngenommen <d>\nBeispiele :\n|d|\n|a drive|'),
  english('Rule : R\nExample： A\nGiven a drive'),
  `${'# A long licence.\n'.repeat(99)}${german('Szenario : A\nAngenommen a drive')}`,
])('a spaced or full-width colon after a keyword is a colon (%#)', async (text) => {
  expect(await read(text)).toEqual(['A', 'B']);
});

test.each([
  ['a mistyped heading', german('Senario: A\nAngenommen a drive')],
  ['a mistyped heading, with no space after the keyword', chinese('场境: A\n假如a drive')],
  ['a heading with no colon', german('Szenario A\nGegeben sei a drive')],
  ['English keywords in another language', german('Scenario: A\nGiven a drive')],
  ['a mistyped heading over undefined steps', chinese('场境: A\n假如一个驱动器')],
  ['any heading over an outline', english('Test: A\nThen the <signal> is <range>')],
  ['any heading over bullets', english('Test: A\n* a drive')],
  ['a mistyped step keyword', german('Szenario: A\nAngenomen a drive\nUnd a drive')],
  ['a mistyped Chinese step keyword', chinese('场景: A\n假入a drive\n而且a drive')],
  ['a step keyword of another language', english('Scenario: A\nSoit a drive\nAnd a drive')],
  ['a step keyword with no space', english('Scenario: A\nGivena drive\nAnd a drive')],
  ['a mistyped And', english(`Background:\nGiven a drive\nScenario: A\nAdn ${check}\nAnd I wait 1 s`)],
  ["a file's only heading mistyped", `Feature: F\nTest: A\nGiven a drive\nThen ${check}`],
  ["a rule's only heading mistyped", `${english('')}\nRule: R\nTest: A\nGiven a drive`],
  ['a mistyped heading under an empty background', 'Feature: F\nBackground:\nScenaro: A\nGiven a drive'],
])('%s loses no step', async (_, text) => {
  expect((await read(text))[0]).toContain('stands in a description');
});

test.each([
  english('When the supply drops, the drive trips.\n* one bullet\nVerifies the drive reports no fault.'),
  german('Wenn die Spannung fällt, schaltet der Antrieb ab.\nHinweis: nur am Prüfstand.'),
  chinese('当电压过低时，驱动器报警。'),
  `${english('')}\nRule: To do\nWhen there is time, test the brake.`,
])('prose is left alone (%#)', async (text) => {
  expect(await read(text)).toEqual(['B']);
});

test('plain cucumber-js, which reads the file itself, refuses it', async () => {
  const cwd = project({ 'a.feature': german('Szenario A\nAngenommen a drive') });
  const cucumber = join(root, 'node_modules/@cucumber/cucumber/bin/cucumber.js');
  const args = [cucumber, 'a.feature', '--require', join(root, 'dist/steps/register.js')];
  expect(await launch(process.execPath, args, { cwd }).ended).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('stands in a description'),
  });
});
