import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { feature, root, runFeature } from '../../../../../helpers/drivespec';

const simulated = (firmware, keys = {}, link = {}) => ({
  protocol: 'stm32-mcp',
  link: { type: 'simulator', firmware, ...link },
  ...keys,
});
const noTachometer = { tachometer: { source: { type: 'none' } } };
const rig = {
  drives: {
    blind: simulated('mcsdk-5.4', { ...noTachometer, coastTime: '7 s' }),
    measured: simulated('mcsdk-5.4'),
    flywheel: simulated('mcsdk-5.4', { stopTimeout: '90 s' }, { inertia: 0.0002 }),
    slow: simulated('mcsdk-5.4', noTachometer, { startUpTime: '1 min' }),
    limited: simulated('mcsdk-5.4', { limits: { speed: '1000 rpm' } }),
    narrow: simulated('mcsdk-5.4-encoder', {}, { minSpeed: '300 rpm', maxSpeed: '1200 rpm' }),
    encoder: simulated('mcsdk-5.4-encoder', { limits: { speed: '1000 rpm' } }),
  },
};
const running = (name, speed = '900 rpm') => [
  `Given the drive "${name}"`,
  `And I run the motor at ${speed}`,
  `And the speed reaches ${speed} ± 5 % within 30 s`,
];
const trip = ['When the supply drops to 6 V', 'And I wait 3 s'];
/** It trips, and is IDLE with no fault before any check. */
const dropsOut = [
  'When the sensor is lost',
  'And I wait 50 ms',
  'And the sensor is restored',
  'And I clear the faults',
];
const stop = 'When I stop the motor';
const run = (...scenarios) => runFeature(feature(...scenarios), { rig });
const outcomes = ({ scenarios }) => scenarios.map(({ status, message }) => [status, message]);
const said = (status, pattern = /^$/) => [status, expect.stringMatching(pattern)];
const sent = ({ trace }, meaning) => trace.filter((line) => line.direction === 'sent' && meaning.test(line.meaning));

describe('a sensorless drive', () => {
  it('that trips while it turns fails by the name of its fault, and is no runaway', async () => {
    const stays = 'Then the speed stays at 900 rpm ± 5 % for 1 s';
    const ran = await run(
      [...running('blind'), ...trip, stays],
      [...running('measured'), ...trip, stays],
      [...running('blind'), 'And throughout, the speed stays above 800 rpm', ...trip],
      [
        ...running('blind'),
        trip[0],
        'And the drive reports an under-voltage fault within 1 s',
        'Then the speed is above 800 rpm',
      ],
    );
    expect(outcomes(ran)).toEqual(Array(4).fill(said('failed', /under-voltage/)));
    expect(ran.output).not.toContain('MAY STILL BE RUNNING');
    expect(ran.code).toBe(1);
  });

  it('is judged by its tachometer once its output is off', async () => {
    const ran = await run(
      [...running('flywheel', '1500 rpm'), stop, 'Then the motor stops within 1 s'],
      [
        ...running('flywheel', '-1500 rpm'),
        stop,
        'And I wait 1 s',
        'Then the speed is between -1400 rpm and -1100 rpm',
      ],
      [...running('measured'), stop, 'Then the motor stops within 3 s'],
      [...running('measured'), stop, 'And I wait 500 ms', 'Then the speed agrees with the tachometer within 1 %'],
    );
    expect(outcomes(ran)).toEqual([
      said('failed', /IDLE and its speed 1[23]\d\d/),
      said('passed'),
      said('passed'),
      said('skipped', /does not measure its speed in IDLE/),
    ]);
    // By J/b × ln(1 + b × ω/τ), this flywheel coasts for 12.8 s from 1500 rpm. The safe stop waits for that.
    const { trace } = ran.scenarios[0];
    expect(trace.at(-1).atMs - sent(ran.scenarios[0], /STOP_MOTOR/)[0].atMs).toBeGreaterThan(12_000);
    expect(sent(ran.scenarios[0], /SET_CURRENT_REF|SC_STOP/)).toEqual([]);
  });

  it('with no tachometer passes no check on a shaft that it cannot see', async () => {
    const ran = await run(
      [...running('blind'), stop, 'Then the motor stops within 1 s'],
      [...running('blind'), stop, 'Then the speed reaches below 10 rpm within 2 s'],
      [...running('blind'), stop, 'Then the speed stays above 800 rpm for 300 ms'],
      [...running('blind'), 'And throughout, the speed stays below 1000 rpm', stop, 'And I wait 3 s'],
      ['Given the drive "blind"', 'And I run the motor at 900 rpm', 'Then the speed reaches above 20 rpm within 1.3 s'],
      [...running('blind'), ...dropsOut, 'And I wait 1 s', 'Then the speed is below 1000 rpm'],
    );
    expect(outcomes(ran)).toEqual([
      said('skipped', /^Rest was not observed/),
      ...Array(3).fill(said('skipped', /tachometer/)),
      said('failed', /still starting/),
      said('failed', /Expected the motor to be running, but it has stopped/),
    ]);
  });

  it('with no tachometer passes no watch that ends with its output off', async () => {
    const watching = [...running('blind'), 'And throughout, the speed stays above 800 rpm'];
    // The watch is held back, so that it finds the drive idle and with no fault.
    const unseen = 'And I power-cycle the drive';
    expect(outcomes(await run([...watching, stop], [...watching, unseen, 'And I wait 500 ms']))).toEqual(
      Array(2).fill(said('skipped', /cannot watch the speed throughout/)),
    );
  });

  it('is not blamed for a check that comes during its rev-up, unless that fails', async () => {
    const started = (name) => [`Given the drive "${name}"`, 'And I run the motor at 900 rpm'];
    const stays = 'Then the speed stays below 2000 rpm for 3 s';
    const ran = await run(
      [...started('blind'), stays],
      [
        ...started('blind'),
        'When I ramp the speed to 1200 rpm over 2 s',
        'Then the speed reaches 1200 rpm ± 2 % within 5 s',
      ],
      [...started('slow'), stays],
    );
    expect(outcomes(ran)).toEqual([
      said('skipped', /still starting.*Wait first/),
      said('passed'),
      said('failed', /start-up/),
    ]);
  });

  it('is not started into a shaft that may still turn', async () => {
    const again = [stop, 'And I run the motor at 900 rpm', 'Then the drive reports no fault'];
    const { scenarios } = await run([...running('blind'), ...again], [...running('measured'), ...again]);
    const [blindMs, measuredMs] = scenarios.map(
      (one) => sent(one, /START_MOTOR/).at(-1).atMs - sent(one, /STOP_MOTOR/)[0].atMs,
    );
    const cycled = await run([...running('blind'), 'When I power-cycle the drive', ...again.slice(1)]);
    const cycle = cycled.scenarios[0].trace.find(({ meaning }) => meaning === 'power cycle');
    expect(sent(cycled.scenarios[0], /START_MOTOR/).at(-1).atMs - cycle.atMs).toBeGreaterThanOrEqual(7000);
    expect(blindMs).toBeGreaterThanOrEqual(7000);
    // By the same formula the bare motor coasts for 1.1 s from 900 rpm.
    expect(measuredMs).toBeGreaterThan(1100);
    expect(measuredMs).toBeLessThan(1500);
  });

  it('is not started if its rev-up table goes beyond the limit', async () => {
    const table = [1, 2, 3, 4].map((phase) => `And I set rev-up phase ${phase} to 600 rpm and torque 8936 over 2 s`);
    const ran = await run(
      running('limited'),
      [
        'Given the drive "limited"',
        'And I set a ramp to 600 rpm over 1 s',
        'And I execute START_MOTOR',
        'Then the drive answers ACK',
      ],
      ['Given the drive "limited"', ...table, ...running('limited').slice(1)],
    );
    expect(outcomes(ran)).toEqual([
      ...Array(2).fill(said('error', /rev-up table.*1800 rpm.*1000 rpm/)),
      said('passed'),
    ]);
    expect(ran.scenarios.slice(0, 2).flatMap((one) => sent(one, /START_MOTOR/))).toEqual([]);
  });
});

it("the false speed after an encoder's first alignment breaches no limit and fails no check", async () => {
  const steps = [
    'Given the drive "encoder"',
    'And throughout, the speed stays between -50 rpm and 950 rpm',
    ...running('encoder').slice(1),
  ];
  const ran = await runFeature(feature(steps), { rig, args: ['--repeat', '24'] });
  expect(ran.code, ran.output).toBe(0);
  const spikes = ran.scenarios.filter(({ trace }) => trace.some(({ meaning }) => /SPEED_MEAS = -?\d{4}/.test(meaning)));
  expect(spikes.length).toBeGreaterThan(3);
});

it('a ramp that the firmware drops is named as the cause, and may itself be what a spec checks', async () => {
  const dropped = (rpm) => said('failed', new RegExp(`acknowledged the ramp to ${rpm} rpm and dropped it`));
  const noFault = 'Then the drive reports no fault';
  const ran = await run(
    running('narrow', '1500 rpm'),
    [...running('narrow'), 'When I run the motor at 1800 rpm', noFault],
    [...running('narrow'), 'When I run the motor at 120 rpm', 'And I wait 1 s', noFault],
    [...running('narrow'), 'When I step the speed to 1500 rpm and record for 1 s', noFault],
    [...running('narrow'), 'When I ramp the speed to 1800 rpm over 3 s', noFault],
    [
      ...running('narrow'),
      'When I set a ramp to 1500 rpm over 3 s',
      'Then the speed reaches 1500 rpm ± 5 % within 5 s',
    ],
    [
      ...running('narrow'),
      'And I wait 1 s',
      'When I set a ramp to 1500 rpm over 0 ms',
      'Then register SPEED_REF reads 900 rpm for 2 s',
    ],
    [
      ...running('narrow'),
      'And I wait 1 s',
      'When I set a ramp to 930 rpm over 60 s',
      'Then the speed reaches above 2000 rpm within 70 s',
    ],
  );
  expect(outcomes(ran)).toEqual([
    ...[1500, 1800, 120, 1500, '1[23]\\d\\d', 1500].map(dropped),
    said('passed'),
    said('failed', /^Expected the speed to reach[^\n]*$/),
  ]);
});

it('IQ_SPEEDMODE is written back although it reads 0 after the stop', async () => {
  const { scenarios } = await run([
    ...running('measured'),
    'When I write 321 to register IQ_SPEEDMODE',
    'Then the drive answers ACK',
  ]);
  expect(sent(scenarios[0], /SET_REG IQ_SPEEDMODE/).map(({ data }) => data)).toEqual([
    '01 03 41 41 01 87',
    '01 03 41 00 00 45',
  ]);
});

it('every report says that rest was not observed, and only then', async () => {
  const ran = await run(running('blind'), running('measured'), [
    'Given the drive "blind"',
    'When I write 9 to register SPEED_KD',
    'Then the drive answers ACK',
  ]);
  const note = /Rest was not observed: the output of the drive (.{1,6})blind\1 is off.* 7 s to coast/;
  expect(ran.run.scenarios.map(({ status, notes }) => [status, notes])).toEqual([
    ['passed', [expect.stringMatching(note)]],
    ['passed', undefined],
    ['passed', undefined],
  ]);
  const allure = readdirSync(join(ran.out, 'allure-results')).filter((name) => name.endsWith('-result.json'));
  const read = (...path) => readFileSync(join(ran.out, ...path), 'utf8');
  for (const text of [
    ran.stdout,
    read('report.html'),
    read('junit.xml'),
    allure.map((name) => read('allure-results', name)).join(),
  ])
    expect(text).toMatch(note);
});

it("ready-made specs skip, in one line each, what a board's range, limit or rev-up rules out", async () => {
  const features = ['ramps', 'commands', 'identity'].map((name) => join(root, `features/stm32-mcp/${name}.feature`));
  for (const [name, line] of [
    ['narrow', /^Skipped \d+: .*range/m],
    ['limited', /^Skipped \d+: .*limits\.speed/m],
  ]) {
    const args = ['--drive', name, '--tags', 'not @manual-only'];
    const { code, stdout, run: report } = await runFeature('', { rig, paths: features, args });
    expect(stdout.match(/^Skipped.*/gm), stdout).toEqual([expect.stringMatching(line)]);
    expect([code, report.counts.passed > 5], stdout).toEqual([0, true]);
  }
});
