import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, project, runFeature, start } from '../../../helpers/drivespec';
import { goodSupply, limits, stored } from '../../../helpers/station-bench';

function station(args, steps = goodSupply, files = {}) {
  const cwd = project({ 'plan.feature': feature(steps), 'limits.csv': limits, ...files });
  const startWith = (flags) =>
    start(['station', 'plan.feature', '--limits', 'limits.csv', '--db', 'r.db', ...flags], { cwd });
  return { ...startWith(args), db: join(cwd, 'r.db'), startWith };
}

const answers = (stdout) => stdout.match(/.*\n/g).map((line) => JSON.parse(line));

test.each([
  [['--serial', 'SN1'], 0, 'PASS SN1 (simulated)'],
  [['--serial', 'SN1', '--variant', '48V'], 1, 'FAIL SN1'],
  [['--serial', 'xSN1', '--pattern', 'SN\\d'], 2, 'does not fit'],
  [['--serial', '/abort'], 2, 'No unit was tested'],
])('station %j ends with %i', async (args, code, said) => {
  expect(await station(args).ended).toMatchObject({ code, output: expect.stringContaining(said) });
});

test('--stdin answers each serial number with a line of JSON, and prints nothing else', async () => {
  const own = `require('@cucumber/cucumber').Before(() => { console.log('chatter'); process.stdout.write('more'); });`;
  const args = ['--stdin', '--pattern', 'SN\\d', '--steps', 'own.cjs'];
  const { child, ended, db } = station(args, goodSupply, { 'own.cjs': own });
  child.stdin.end('\ufeffSN1\r\n\r\n  \nSN22\n\x02SN2\x03\rSN1');
  const { code, stdout, stderr } = await ended;
  expect(answers(stdout)).toMatchObject([
    { serial: 'SN1', verdict: 'pass', attempt: 1 },
    { serial: 'SN22', verdict: 'error', refused: true },
    { serial: 'SN2', verdict: 'pass' },
    { serial: 'SN1', verdict: 'pass', attempt: 2 },
  ]);
  expect([code, stderr.includes('chatter'), stored(db).length]).toEqual([0, true, 3]);
});

test('limits stand for a range in any sentence under run, and the command that reproduces a failure has them', async () => {
  const table = `${limits}rest,,-5,5,rpm\nraw,,0,1e9,\n`;
  const text = feature(
    goodSupply,
    [
      'Given a drive',
      'Then the speed reaches within the limits for "rest" within 1 s',
      'And the speed stays within the limits for "rest" for 100 ms',
      'And register SPEED_KP reads within the limits for "raw" for 100 ms',
    ],
    ['Given a MyActuator drive', 'Then speed Kp reads within the limits for "raw"'],
  );
  const { scenarios } = await runFeature(text, {
    files: { 'l.csv': table },
    args: ['--limits', 'l.csv', '--variant', '48v'],
  });
  expect(scenarios.map(({ status }) => status)).toEqual(['failed', 'passed', 'passed']);
  expect(scenarios.flatMap(({ measurements }) => measurements.map(({ name }) => name)).join()).toBe(
    'supply,rest,rest,raw,raw',
  );
  expect(scenarios[0].reproduce).toContain('--limits l.csv --variant 48v');
});
