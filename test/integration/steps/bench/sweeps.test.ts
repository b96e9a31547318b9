import { expect, test } from 'vitest';
import { feature } from '../../../helpers/drivespec';
import { attachment, expectOutcomes, simulatedRig } from '../../../helpers/outcomes';

const { sentences } = require('../../../../dist/steps/catalogue');
const { StepLibrary } = require('../../../../dist/support/cucumber/step-library');
const { parseFeature } = require('../../../../dist/support/gherkin/features');
const { Plan } = require('../../../../dist/support/scenario/plan');
const { loadRig } = require('../../../../dist/support/scenario/run');

const running = 'And the motor is running at 2000 rpm';
const sweep = (text = 'load from 20 mNm to 80 mNm in steps of 20 mNm') => `When I sweep the ${text}, dwelling 1 s`;
const grid = sweep(
  'speed from 1000 rpm to 3000 rpm in steps of 1000 rpm and the load from 20 mNm to 80 mNm in steps of 30 mNm',
);
const noFault = 'Then the drive reports no fault';

test('the efficiency agrees with the closed form within 3 % at every point of a map', async () => {
  const link = { resistance: '0.8 ohm', inverterResistance: '0.1 ohm', standbyPower: '1 W', thermalResistance: 0 };
  const steps = [grid, 'And I plot the efficiency against the shaft speed and the shaft torque', noFault];
  const [result] = await expectOutcomes([[steps, 'passed']], { rig: simulatedRig({}, link) });
  const [head, ...rows] = attachment(result, /csv$/)
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(head).toEqual([
    'speed set-point (rpm)',
    'load set-point (mN·m)',
    'shaft speed (rpm)',
    'shaft torque (mN·m)',
    'efficiency (%)',
  ]);
  expect(rows.map((row) => row.slice(0, 2).join())).toEqual(
    [1000, 2000, 3000].flatMap((rpm) => [20, 50, 80].map((load) => `${rpm},${load}`)),
  );
  for (const [rpm, load, , , percent] of rows.map((row) => row.map(Number))) {
    const radS = (rpm * Math.PI) / 30;
    const torqueNm = load / 1000 + 0.0016 + 1.25e-5 * radS;
    const inputW = torqueNm * radS + 1.5 * (0.8 + 0.1) * (torqueNm / 0.04) ** 2 + 1;
    expect(Math.abs(percent / ((load * radS) / 10 / inputW) - 1)).toBeLessThan(0.03);
  }
  expect(attachment(result, /^Efficiency against/)).toContain('<svg');
});

test('every point is measured, and those that fail are named', async () => {
  const toStall = sweep('load from 100 mNm to 250 mNm in steps of 60 mNm');
  const [stalls, limited, ...others] = await expectOutcomes([
    [
      [running, toStall, 'Then at every point, the shaft speed is above 1900 rpm'],
      'failed',
      /2 of 4 failed:\n +with load 220 mN·m: .*\n +with load 250 mN·m: /,
    ],
    [
      [running, sweep(), 'Then at every point, the supply current is below 0.7 A'],
      'failed',
      /1 of 4 failed:\n +with load 80 mN·m/,
    ],
    [
      [running, toStall, 'Then at every point, the drive reports no fault'],
      'failed',
      /load 220 mN·m: The drive had stopped.* sensor/,
    ],
    [
      [running, sweep(), 'Then at every point, the minimum speed over 200 ms is above 2001 rpm'],
      'failed',
      /4 of 4 failed/,
    ],
    [
      [
        running,
        sweep(),
        'Then at every point, register STATUS reads RUN',
        'And at every point, the speed ripple over 200 ms is below 1 %',
      ],
      'passed',
    ],
    [
      [
        running,
        'And I remember the speed as "idle"',
        sweep(),
        'Then at every point, the speed is within 1 % of "idle"',
      ],
      'passed',
    ],
    [
      [running, sweep('supply from 100 % to 50 % in steps of 25 %'), 'Then at every point, the drive is running'],
      'failed',
      /1 of 3 failed:\n +with supply 12 V/,
    ],
    [
      [running, sweep(), 'Then the maximum efficiency over the sweep is above 80 %'],
      'failed',
      /maximum efficiency over the sweep to be above 80 %/,
    ],
    [
      [
        running,
        sweep(),
        'Then the mean shaft torque over the sweep is 50 mNm ± 0.1 %',
        'And the spread of the shaft torque over the sweep is 60 mNm ± 0.1 %',
      ],
      'passed',
    ],
    [
      [
        sweep('speed from -500 rpm to -3000 rpm in steps of 1250 rpm'),
        'And a load of 100 mNm is applied',
        sweep('load from 0 mNm to 100 mNm in steps of 50 mNm'),
        'Then the maximum current over the sweep is below 1 A',
      ],
      'failed',
      /magnitude 2\.\d+ A/,
    ],
    [[running, toStall, 'Then at every point, the supply current is below 9 A'], 'failed', /2 of 4 failed/],
    [
      [running, toStall, 'Then the maximum supply current over the sweep is below 9 A'],
      'failed',
      /The drive had stopped/,
    ],
    [
      [
        running,
        'When I sweep the load from 20 mNm to 220 mNm in steps of 200 mNm, dwelling 1 ms',
        'Then at every point, the maximum supply current over 3 s is below 10 A',
      ],
      'failed',
      /1 of 2 failed:\n +with load 220 mN·m: The drive had stopped/,
    ],
    [[running, sweep(), 'Then at every point, the motor turns forward'], 'passed'],
    [
      [
        sweep(
          'speed from 1000 rpm to 3000 rpm in steps of 1000 rpm and the load from 100 mNm to 250 mNm in steps of 150 mNm',
        ),
        'Then at every point, the shaft speed is below 4000 rpm',
      ],
      'failed',
      /5 of 6 failed/,
    ],
  ]);
  expect(attachment(stalls, /csv$/).trim().split('\n')).toHaveLength(5);
  expect(attachment(others.at(-1), /csv$/).trim().split('\n')).toHaveLength(7);
  expect(limited.measurements).toMatchObject([{ name: 'supply current', pass: false, value: expect.closeTo(0.94, 1) }]);
});

test('a wrong sweep is refused before anything moves', async () => {
  const results = await expectOutcomes(
    [
      [
        [sweep('speed from 1000 rpm to 3500 rpm in steps of 1000 rpm'), noFault],
        'spec',
        /asks for 3500 rpm, beyond the limit/,
      ],
      [
        [running, sweep('load from 0 Nm to 0.2 Nm in steps of 0.05 Nm'), noFault],
        'spec',
        /asks for 0.15 N·m, beyond the limit .* "dyno"/,
      ],
      [[running, sweep('load from 0 mNm to 80 mNm in steps of 0 mNm'), noFault], 'spec', /A step of 0 mNm/],
      [[running, sweep('load from 0 mNm to 80 mNm in steps of 1e-9 mNm'), noFault], 'spec', /one may have 1000/],
      [
        [
          sweep('speed from 1 rpm to 100 rpm in steps of 1 rpm and the load from 1 mNm to 11 mNm in steps of 1 mNm'),
          noFault,
        ],
        'spec',
        /has 1100 points/,
      ],
      [[running, sweep('load from -1 mNm to 80 mNm in steps of 9 mNm'), noFault], 'spec', /at least 0/],
      [[running, sweep('load from 1 V to 2 V in steps of 1 V'), noFault], 'spec', /a torque is needed/],
      [[sweep(), noFault], 'spec', /not running/],
      [
        [
          running,
          'And I remember the speed as "a"',
          sweep(),
          'And I remember the speed as "a"',
          'Then at every point, the speed is above "a"',
        ],
        'spec',
        /is remembered after it/,
      ],
      [
        [
          running,
          'When communication is lost',
          sweep(),
          'When communication is restored',
          'Then at every point, the speed is above 1 rpm',
        ],
        'spec',
        /Communication is lost/,
      ],
      [[running, 'Then at every point, the speed is above 1 rpm'], 'spec', /There has been no sweep/],
      [[running, sweep(), 'Then at every point, the sped is above 1 rpm'], 'spec', /undefined/],
      [[running, sweep(), 'Then at every point, I stop the motor'], 'spec', /cannot stand inside/],
      [
        [running, sweep(), 'And I plot the efficiency against the speed and the load', noFault],
        'spec',
        /needs a sweep of two/,
      ],
    ],
    {
      rig: simulatedRig(
        { limits: { speed: '3000 rpm' }, load: { instrument: 'dyno' } },
        {},
        { dyno: { protocol: 'simulated-load', link: { type: 'simulator' }, limits: { torque: '0.1 Nm' } } },
      ),
    },
  );
  expect(results.flatMap(({ trace }) => trace)).toEqual([]);
});

test('a sweep that is run twice reads only what it can each time', async () => {
  const twoPoints = 'When I sweep the load from 20 mNm to 40 mNm in steps of 20 mNm, dwelling 200 ms';
  const first = [running, twoPoints, 'And I remember the maximum shaft torque over the sweep as "peak"'];
  await expectOutcomes([
    [
      [...first, twoPoints, 'Then at every point, the shaft torque is within 1 % of "peak"'],
      'failed',
      /1 of 2 failed:\n +with load 20 mN·m: .* a difference of -50 %/,
    ],
    [
      [
        running,
        'When communication is lost',
        twoPoints,
        'And communication is restored',
        twoPoints,
        'Then at every point, the drive is running',
      ],
      'passed',
    ],
  ]);
});

test('a scenario that fails before its plots has each of them once, with the points that were measured', async () => {
  const curve = 'And I plot the shaft torque against the load';
  const loads = (dwell) => `load from 20 mNm to 40 mNm in steps of 20 mNm, dwelling ${dwell}`;
  const [failed, cutShort] = await expectOutcomes([
    [
      [
        running,
        `When I sweep the ${loads('100 ms')}`,
        curve,
        'Then at every point, the speed is above 3000 rpm',
        'And I plot the input power against the load',
      ],
      'failed',
      /2 of 2 failed/,
    ],
    [
      [
        'And throughout, the speed stays below 1500 rpm',
        `When I sweep the speed from 1000 rpm to 2000 rpm in steps of 1000 rpm and the ${loads('1 s')}`,
        curve,
        'And I plot the efficiency against the speed and the load',
      ],
      'failed',
      /At the point with speed 2000 rpm/,
    ],
  ]);
  expect(failed.attachments.map(({ name }) => name).filter((name) => !name.endsWith('.csv'))).toEqual([
    'Shaft torque against load set-point',
    'Speed against load set-point',
    'Input power against load set-point',
  ]);
  expect(attachment(cutShort, /^shaft torque.*csv$/)).toMatch(/\)\n1000,20,20\n1000,40,40\n$/);
  for (const title of [/^Shaft torque/, /^Efficiency/]) {
    expect(attachment(cutShort, title)).toContain('2 of 4 points were not reached');
    expect(attachment(cutShort, title)).not.toContain('NaN');
  }
});

test("a sweep's timeout allows for the statistics that are taken at a point", async () => {
  const steps = [
    'Given a drive',
    running,
    'And I remember the temperature as "cold"',
    sweep(),
    'Then at every point, the mean speed over 80 s is above 400 rpm',
    'And at every point, the maximum temperature over 2 min is at most 20 K above "cold"',
  ];
  const [testCase] = parseFeature(feature(steps), 'a.feature');
  const library = await StepLibrary.load(sentences);
  const plan = new Plan({ rig: await loadRig() }, 'a.feature', []);
  expect(library.review(testCase, plan)).toBeUndefined();
  expect(library.matcher.resolve(testCase.pickle.steps[3].text).sentence.waitsMs(plan)).toBe(80_000 + 120_000);
});
