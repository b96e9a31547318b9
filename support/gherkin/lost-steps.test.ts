import { expect, test } from 'vitest';
import { drivespec, project } from '../../test/helpers/drivespec';

const { sentences } = require('../../dist/steps/catalogue');
const { parseFeature } = require('../../dist/support/gherkin/features');
const { loadRig, Run } = require('../../dist/support/scenario/run');
const { StepLibrary } = require('../../dist/support/cucumber/step-library');

const loading = Promise.all([StepLibrary.load(sentences), loadRig()]);
const check = 'the drive reports no fault';

/** Each scenario's name, or the mistake that the file or the scenario has. */
async function read(text) {
  const [library, rig] = await loading;
  const run = new Run({ rig, seed: 1 });
  try {
    const testCases = parseFeature(text, 'a.feature');
    return testCases.map(
      (testCase) => library.review(testCase, run.plan(testCase.pickle))?.message ?? testCase.pickle.name,
    );
  } catch (error) {
    return [error.message];
  }
}

const german = (first) => `# language: de\nFunktionalität: F\n${first}\nSzenario: B\nAngenommen a drive\nDann ${check}`;
const chinese = (first) => `# language: zh-CN\n功能: F\n${first}\n场景: B\n假如a drive\n那么${check}`;
const english = (first) => `Feature: F\n${first}\nScenario: B\nGiven a drive\nThen ${check}`;
const scenario = (first) => `Feature: F\nScenario: B\n${first}\nGiven a drive\nThen ${check}`;
const outline = (first) => `${scenario(first)}\nExamples:\n| v | step |\n| 100 | I wait 1 s |`;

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
  ['any heading over an outline', english('Test: A\nThen the <signal> is <range>\nExamples:\n| signal | range |')],
  ['any heading over bullets', english('Test: A\n* a drive')],
  ['a mistyped step keyword', german('Szenario: A\nAngenomen a drive\nUnd a drive')],
  ['a mistyped Chinese step keyword', chinese('场景: A\n假入a drive\n而且a drive')],
  ['a step keyword of another language', english('Scenario: A\nSoit a drive\nAnd a drive')],
  ['a step keyword with no space', english('Scenario: A\nGivena drive\nAnd a drive')],
  ['a mistyped And', english(`Background:\nGiven a drive\nScenario: A\nAdn ${check}\nAnd I wait 1 s`)],
  ["a file's only heading mistyped", `Feature: F\nTest: A\nGiven a drive\nThen ${check}`],
  ["a rule's only heading mistyped", `${english('')}\nRule: R\nTest: A\nGiven a drive`],
  ['a mistyped heading under an empty background', 'Feature: F\nBackground:\nScenaro: A\nGiven a drive'],
  ['a mistyped keyword in an outline', outline('Thne the bus voltage is above <v> V')],
  ['a mistyped keyword before a placeholder', outline('Thne <step>')],
  ['no keyword in an outline', outline('the bus voltage is above <v> V')],
  ['no keyword', scenario('throughout, the bus voltage stays above 100 V')],
  ['no keyword before a limit', scenario('the bus voltage is within the limits for "bus voltage"')],
  ['no keyword in a background', english('Background:\nthe bus voltage is above 100 V\nGiven a drive')],
  ['a dash for a keyword', scenario('- the bus voltage is above 100 V')],
  ['a number before the keyword', scenario('1. Then the bus voltage is above 100 V')],
  ['one step under a rule', `${english('')}\nRule: R\nThen ${check}`],
  ['undefined steps under a rule', `${english('')}\nRule: R\nGiven a pump\nThen it pumps`],
])('%s loses no step', async (_, text) => {
  expect((await read(text))[0]).toContain('is in a description');
});

test.each([
  english('When the supply drops, the drive trips.\n* one bullet\nVerifies the drive reports no fault.'),
  german('Wenn die Spannung fällt, schaltet der Antrieb ab.\nHinweis: nur am Prüfstand.'),
  chinese('当电压过低时，驱动器报警。'),
  `${english('')}\nRule: To do\nWhen there is time, test the brake.`,
  `${english('')}\nRule: To do\nGiven enough time, we will add thermal tests.\n* a hot start`,
  english('* Ticket: <https://tracker.example/1>'),
  english('When in doubt, ask Ann <ann@example.com>.'),
  english('* Ripple <2 % at speeds >500 rpm'),
  english('When you run this, put your own port for <port>.'),
  english('- the bus voltage is above 20 V'),
  `# language: es\nCaracterística: F\nY para velocidades <100 rpm o >3000 rpm no aplica.\nEscenario: B\nDado a drive`,
  scenario('The bus voltage is above 20 V whenever the supply is healthy.'),
  scenario('- The speed is what the customer notices first.'),
  scenario('A drive that has just been powered must be quiet.'),
  scenario('The drive reports no fault.'),
  outline('Checks the bus at <v> V.'),
])('prose is left alone (%#)', async (text) => {
  expect(await read(text)).toEqual(['B']);
});

test.each(['run', 'check'])('%s warns of a file with no scenario among others', async (command) => {
  const cwd = project({ 'features/a.feature': english(''), 'features/empty.feature': '' });
  const { code, stderr } = await drivespec([command], { cwd });
  expect([code, stderr]).toEqual([0, 'Warning: features/empty.feature has no scenario.\n']);
});
