import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { drivespec, feature, project, root, runFeature, runReadyMade } from '../../helpers/drivespec';
import { openTestStation } from '../../helpers/station/station-bench';

const planOf = (protocol) => join(root, `plans/${protocol}.feature`);
const limitsOf = (protocol) => ['--limits', join(root, `plans/${protocol}.csv`)];
const limits = { speed: '3000 rpm' };

/** An FTDI adapter with its default latency timer, which the rig file does not declare. */
function onAdapter(protocol, firmware = 'manual', tachometer = 'none') {
  const link = { type: 'simulator', firmware, delay: '16 ms', faultsOn: 'replies' };
  return { drives: { unit: { protocol, limits, link, tachometer: { source: { type: tachometer } } } } };
}

test("with replies 16 ms late, a good servo passes though the rig's limit watch shares the link", async () => {
  const plan = readFileSync(planOf('myactuator'), 'utf8');
  const [, scenario] = plan.split(/(?= {2}Scenario:)/).slice(1);
  // The watch reads every 100 ms, and the reading takes the link for two replies.
  const delayed = (ms) => scenario.replaceAll(/ {4}When I (start recording|let)/g, `    And I wait ${ms} ms\n$&`);
  const waitsMs = Array.from({ length: 50 }, (_, index) => 10 + 3 * index);
  const text = plan.slice(0, plan.indexOf('  Scenario:')) + waitsMs.map(delayed).join('');
  const { scenarios } = await runFeature(text, { rig: onAdapter('myactuator'), args: limitsOf('myactuator') });
  expect(scenarios.map(({ status, message }) => status + message)).toEqual(waitsMs.map(() => 'passed'));
});

test('on a fast link, the STM32 limits also suit a plan that checks the overshoot itself', async () => {
  const step = [
    'Given an STM32 drive',
    'And I run the motor at 1000 rpm',
    'And I wait 3 s',
    'And register TORQUE_MEAS reads within the limits for "no-load current"',
    'And the speed agrees with the tachometer within 2 %',
    'When I step the speed to 1500 rpm and record for 1 s',
    'Then the overshoot is within the limits for "overshoot"',
  ];
  const { code, output } = await runFeature(feature(...Array(20).fill(step)), { args: limitsOf('stm32-mcp') });
  expect(code, output).toBe(0);
});

const common = `current-offset dragging-bearing ignores-stop no-reverse noisy-speed-sensor speed-reads-high speed-reads-low
  swapped-bytes swapped-phases voltage-reads-low wrong-speed-scale`;

test.each([
  ['stm32-mcp', 'underdamped-speed-loop wrong-reply-checksum'],
  ['alientek', 'wrong-reply-checksum'],
  ['myactuator', 'ignores-brake ignores-off'],
])('the plan for %s catches the common defects, and %s', async (protocol, own) => {
  const defects = `${common} ${own}`.split(/\s+/).flatMap((name) => ['--defect', name]);
  const { code, output } = await drivespec(['mutate', planOf(protocol), ...limitsOf(protocol), ...defects], {
    cwd: project(),
  });
  expect(code, output).toBe(0);
});

test.each([
  ['stm32-mcp', 'mcsdk-5.4'],
  ['myactuator', 'manual'],
])('with replies 16 ms late, the portable specs hold on %s', async (protocol, firmware) => {
  const { code, output } = await runReadyMade('features/any-drive', { rig: onAdapter(protocol, firmware) });
  expect(code, output).toBe(0);
});

const { unitDefect } = require('../../../dist/app/station/simulated-unit');

const defective = (protocol, defect) => ({
  drives: { unit: { protocol, link: { type: 'simulator', defects: [defect] } } },
});

describe.each(['stm32-mcp', 'alientek', 'myactuator'])('the plan for %s', (protocol) => {
  const files = { plan: join(root, `plans/${protocol}.feature`), limitsFile: join(root, `plans/${protocol}.csv`) };
  const serials = Array.from({ length: 400 }, (_, index) => `SN${index}`);

  test('passes good units, which differ, and fails a unit with each defect of the demonstration', async () => {
    const { station } = await openTestStation('', { ...files, demo: true });
    const currents = new Set();
    for (const serial of serials.filter((one) => !unitDefect(one)).slice(0, 3)) {
      const { reason, measurements } = await station.scan(serial);
      expect(reason).toBeUndefined();
      currents.add(Math.round(measurements.find(({ name }) => name === 'no-load current').value));
    }
    expect(currents.size).toBeGreaterThan(1);
    const defectives = new Map(serials.filter(unitDefect).map((serial) => [unitDefect(serial), serial]));
    expect(defectives.size).toBe(5);
    for (const [defect, serial] of defectives)
      expect([defect, (await station.scan(serial)).verdict]).toEqual([defect, 'fail']);
  });

  test('passes any unit outside a demonstration', async () => {
    expect(await (await openTestStation('', files)).station.scan('BAD1')).toMatchObject({ verdict: 'pass' });
  });
});

test.each([
  ['alientek', 'ignores-brake', /brak/],
  ['alientek', 'dead-hall-sensor', /Hall/],
  ['alientek', 'swapped-hall-sensors', /Hall/],
  ['alientek', 'unbalanced-phases', /imbalance/],
  ['alientek', 'weak-magnet', /no-load current/],
  ['myactuator', 'unbalanced-phases', /imbalance/],
  ['myactuator', 'weak-magnet', /no-load current/],
])('the plan for %s fails a unit with the defect %s', async (protocol, defect, reason) => {
  const files = { plan: join(root, `plans/${protocol}.feature`), limitsFile: join(root, `plans/${protocol}.csv`) };
  const { station } = await openTestStation('', { ...files, rig: defective(protocol, defect) });
  expect(await station.scan('SN1')).toMatchObject({ verdict: 'fail', reason: expect.stringMatching(reason) });
});
