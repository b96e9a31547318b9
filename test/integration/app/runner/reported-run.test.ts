import { describe, expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';
import { expectAgreement, readOutputs } from '../../../helpers/reports/outputs';

const header = `const assert = require('node:assert');
const { Given, Before, After, BeforeStep, AfterStep, BeforeAll, AfterAll } = require('@cucumber/cucumber');
const boom = () => { throw new Error('boom'); };
const stray = () => { Promise.reject(new Error('stray')); };
`;
const steps = `${header}
Given('it throws', boom);
Given('it throws nothing', () => Promise.reject());
Given('it asserts', () => assert.equal(1, 2));
Given('it calls back with an error', (done) => done(new Error('boom')));
Given('it times out', { timeout: 30 }, () => new Promise(() => {}));
Given('it waits for ever', { timeout: -1 }, () => new Promise(() => {}));
Given('it skips', () => 'skipped');
Given('it is pending', () => 'pending');
Given('it leaves a rejection', stray);
Given('it exits', () => process.exit(0));
Given('it hides an exit', () => { try { process.exit(0); } catch {} });
Given('it is twofold', () => {});
Given(/^it is two.*$/, () => {});
Given('readings are NaN', function () { this.drive.read = async () => NaN; });
Before('@before', boom);
After('@after', boom);
BeforeStep('@before-step', boom);
AfterStep('@after-step', boom);
After('@after-stray', stray);`;

const good = ['Given a drive', 'Then the bus voltage is above 20 V'];
const bad = ['Given a drive', 'Then the bus voltage is below 20 V'];
const lacking = ['Given the drive "absent"', 'Then the bus voltage is above 20 V'];
const undefinedStep = 'Then the moon is full';
const tagged = (tag, lines = good) => feature(lines).replace('Scenario', `${tag}\nScenario`);
const withSteps = (text, code = steps, options = {}) =>
  runFeature(text, { files: { 'my steps/a.js': code }, args: ['--steps', 'my steps/*.js'], ...options });
const simulator = (link = {}) => ({ protocol: 'stm32-mcp', link: { type: 'simulator', ...link } });
const unplugged = { protocol: 'stm32-mcp', link: { type: 'serial', path: './no-such-port' } };
const nan = (check) => feature(['Given a drive', 'And readings are NaN', `Then the speed ${check}`]);

/** For each exit code: what happens, its feature, its status and what is said. Those of one code share a run. */
const scenarioOutcomes = {
  0: [
    ['a pass', feature(good), 'passed', /^$/],
    ['a skipping step', feature(['Given it skips', ...bad]), 'skipped', /asked for the scenario to be skipped/],
    ['a drive that the rig lacks', feature(lacking), 'skipped', /has none/],
  ],
  1: [
    ['a pass', feature(good), 'passed', /^$/],
    ['a failed check', feature(bad), 'failed', /below 20 V, but measured 24 V/],
    ['an unchecked NACK', feature(['Given an STM32 drive', 'When I request register I_A']), 'failed', /NACK/],
    [
      'a NACK, then a skip',
      feature(['Given an STM32 drive', 'When I request register I_A', 'And it skips']),
      'failed',
      /NACK/,
    ],
    ['an assertion', feature('Given it asserts'), 'failed', /1 == 2/],
    ['NaN, read once', nan('is below 5 rpm'), 'failed', /NaN|valid/],
    ['NaN, awaited', nan('reaches below 5 rpm within 100 ms'), 'failed', /NaN|valid/],
    ['NaN, watched', nan('stays below 5 rpm for 100 ms'), 'failed', /NaN|valid/],
  ],
  2: [
    ['a pass', feature(good), 'passed', /^$/],
    ['a failed check', feature(bad), 'failed', /measured/],
    ['an undefined step', feature([...good, undefinedStep]), 'error', /undefined/],
    ['only an undefined step', feature(undefinedStep), 'error', /undefined/],
    ['undefined after a failure', feature([...bad, undefinedStep]), 'error', /undefined/],
    ['undefined after a skipping step', feature(['Given it skips', undefinedStep]), 'error', /undefined/],
    ['undefined after a lacking drive', feature([...lacking, undefinedStep]), 'error', /undefined/],
    ['an ambiguous step', feature([...good, 'And it is twofold']), 'error', /ambiguous/],
    ['a pending step', feature([...good, 'And it is pending']), 'error', /pending/],
    ['an exception', feature([...good, 'And it throws']), 'error', /boom/],
    ['a rejection with no reason', feature('Given it throws nothing'), 'error', /undefined/],
    ['an error in a callback', feature('Given it calls back with an error'), 'error', /boom/],
    ['a timeout', feature([...good, 'And it times out']), 'error', /timed out/],
    ['an endless wait', feature('Given it waits for ever'), 'error', /never happen/],
    ['a stray rejection', feature(['Given it leaves a rejection', ...good]), 'error', /stray/],
    ['a stray rejection in the last step', feature('Given it leaves a rejection'), 'error', /stray/],
    ['a stray rejection in a hook', tagged('@after-stray'), 'error', /stray/],
    ['process.exit', feature('Given it exits'), 'error', /process\.exit\(0\)/],
    ['process.exit, caught', feature('Given it hides an exit'), 'error', /process\.exit\(0\)/],
    ...['@before', '@after', '@before-step', '@after-step'].map((tag) => [tag, tagged(tag), 'error', /boom/]),
    ['a failed hook after a failed check', tagged('@after', bad), 'error', /measured.*boom/s],
    ['a failed hook after a skip', tagged('@after', ['Given it skips']), 'error', /boom/],
    ['an empty scenario', feature([]), 'error', /no steps/],
    ['a mistyped keyword', feature(['Gvien a drive', 'When I wait 1 s']), 'error', /never run/],
    ['a mistyped heading', feature(bad, good).replace('Scenario', 'Senario'), 'error', /never run/],
  ],
};

describe('every output agrees', () => {
  test.each(Object.entries(scenarioOutcomes))('on scenarios that give exit %s', async (code, rows) => {
    const features = rows.map(([name, text]) => [`${name}.feature`, text]);
    const ran = await withSteps('', steps, {
      files: { 'my steps/a.js': steps, ...Object.fromEntries(features) },
      paths: features.map(([path]) => path),
    });
    expect(
      ran.run.scenarios.map(({ uri, status, message }) => [uri, status, message]),
      ran.output,
    ).toEqual(rows.map(([name, , status, said]) => [`${name}.feature`, status, expect.stringMatching(said)]));
    expectAgreement(
      ran,
      Number(code),
      rows.map(([, , status]) => status),
      0,
    );
  });

  const hooked = (code) => () => withSteps(feature(good, good), header + code);
  const onRig =
    (drives, ...scenarios) =>
    () =>
      runFeature(feature(...scenarios), { rig: { drives } });
  const between = `let left; After(() => { left ??= setImmediate(() => setImmediate(stray)); });`;
  const noRows = `${feature(good)}Scenario Outline: o\nGiven <a>\nExamples:\n| a |\n`;
  const spin = ['Given a drive', 'When I run the motor at 900 rpm', 'Then the speed reaches above 800 rpm within 9 s'];

  test.each([
    ['a failed BeforeAll', hooked('BeforeAll(boom)'), 2, ['skipped', 'skipped'], 1, /BeforeAll.*boom/],
    ['a failed AfterAll', hooked('AfterAll(boom)'), 2, ['passed', 'passed'], 1, /AfterAll.*boom/],
    ['a rejection between scenarios', hooked(between), 2, ['passed', 'skipped'], 1, /stray/],
    ['a rejection after the last', hooked('AfterAll(stray)'), 2, ['passed', 'passed'], 1, /stray/],
    ['a step file that does not load', hooked('}'), 2, [], 1, /a\.js could not be loaded/],
    ['a step file that exits', hooked('process.exit(0)'), 2, [], 1, /process\.exit/],
    ['all skipped', () => runFeature(feature(lacking)), 2, ['skipped'], 1, /every scenario was skipped/],
    ['none found', () => runFeature(feature(good), { args: ['--tags', '@none'] }), 2, [], 1, /no scenario was found/],
    ['an outline with no rows', () => runFeature(noRows), 2, [], 1, /test\.feature:5: The outline has no rows/],
    ['a file that does not parse', () => runFeature(`${feature(good)}what\n`), 2, [], 1, /test\.feature:5/],
    ['a bad rig file', onRig({ a: { ...simulator(), limts: {} } }, good), 2, [], 1, /rig\.yaml:\d+.*limits/],

    ['a missing port', onRig({ a: unplugged }, good), 3, ['error'], 0, /no-such-port/],
    [
      'an unconfirmed stop',
      onRig({ a: simulator({ defects: ['ignores-stop'] }) }, spin, good),
      3,
      ['error', 'skipped'],
      0,
      /confirm/,
    ],
    [
      'faults of the drive, the spec and the rig',
      () =>
        withSteps(feature(bad, 'Given it throws', 'Given the drive "b"'), steps, {
          rig: { drives: { a: simulator(), b: unplugged } },
        }),
      3,
      ['failed', 'error', 'error'],
      0,
      /no-such-port/,
    ],
  ])('on %s', async (_, run, exitCode, statuses, runFaults, said) => {
    const ran = await run();
    expectAgreement(ran, exitCode, statuses, runFaults);
    const { run: json, junit, html, allure } = readOutputs(ran.out);
    for (const text of [ran.stdout, JSON.stringify(json), junit, html, JSON.stringify(allure)])
      expect(text).toMatch(said);
  });
});

test("users' steps get our Cucumber in every kind of module, though their folder has another", async () => {
  const imported = (name) => `import { Given } from '@cucumber/cucumber';\nGiven('${name}', () => {});`;
  const ran = await runFeature(feature(['Given js', 'And mjs', 'And ts']), {
    args: ['--steps', 'steps'],
    files: {
      'node_modules/@cucumber/cucumber/index.js': 'exports.Given = () => {};',
      'steps/a.js': `${header}Given('js', () => {});`,
      'steps/b.mjs': imported('mjs'),
      'steps/c.ts': imported('ts'),
    },
  });
  expect(ran.code, ran.output).toBe(0);
});

test('reports name a named value, tell below from at most, and blame no drive for a calculation', async () => {
  const calculation = [
    'Given a 20 MHz capture clock with prescaler 4 and 25 teeth',
    'When the capture delta is 2400',
    'Then the calculated speed is below 5000 rpm',
  ];
  const ran = await runFeature(feature(['Given an STM32 drive', 'Then register STATUS reads IDLE'], calculation));
  const { run, junit } = readOutputs(ran.out);
  expect(run.scenarios.flatMap(({ measurements }) => measurements)).toMatchObject([
    { value: 0, label: 'IDLE' },
    { high: 5000, exclusive: true, pass: false },
  ]);
  expect(junit).toMatch(/STATUS: IDLE = 0.*limits: below 5000 rpm/s);
  expect(ran.stdout).toContain('✗ Failed check: 2');
});

test('markup, control characters and lone surrogates stay text in every output', async () => {
  const nasty = '<img/src=x>]]>&\x1b[2J\x9b\u202e';
  const code = `${header}Given('odd firmware', function () { this.drive.identify = async () => ${JSON.stringify(`${nasty}\0\ud800`)}; });`;
  const lines = ['Given a drive', 'And odd firmware', 'Then the firmware version is "1"'];
  const ran = await withSteps(`Feature: ${nasty}\n@${nasty}\nScenario: ${nasty}\n${lines.join('\n')}\n`, code);
  expectAgreement(ran, 1, ['failed'], 0);
  const { run, junit, html, allure } = readOutputs(ran.out);
  const misused = await runFeature('', { args: [`--${nasty}`] });
  const unwritable = await runFeature('', { args: ['--out', `test.feature/${nasty}`] });
  for (const text of [
    ran.output,
    misused.output,
    unwritable.output,
    junit,
    html,
    allure[0].name,
    allure[0].statusDetails.message,
  ]) {
    expect(text).toContain('\\x1b[2J');
    expect(text).not.toMatch(/[^\P{Cc}\s]|[\p{Cs}\u202e]/u);
  }
  for (const text of [junit, html]) expect(text).not.toMatch(/<img\/|]]>/);
  expect(run.scenarios[0].name).toBe(nasty);
  expect(run.scenarios[0].message).toContain(`${nasty}\0\ufffd`);
});
