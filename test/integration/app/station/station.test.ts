import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { feature, root } from '../../../helpers/drivespec';
import { goodSupply, limits, openTestStation, stored } from '../../../helpers/station/station-bench';

const { judgeUnit } = require('../../../../dist/app/station/unit-verdict');
const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const spin = ['Given a drive', 'When I run the motor at 600 rpm', 'And I wait 1 s'];
const confirm = 'Then the operator confirms that "it is quiet"';
const tooLow = ['Given a drive', 'Then the bus voltage is above 40 V'];
const defective = (protocol, defect) => ({
  drives: { unit: { protocol, link: { type: 'simulator', defects: [defect] } } },
});

const onPort = { type: 'serial', path: 'never-opened' };

describe('the cycle', () => {
  test('a record is in the file before its verdict is shown, and says what was tested', async () => {
    const plan = feature(goodSupply);
    const { station, db } = await openTestStation(plan, { station: 'line 1', operator: 'B7' });
    const whenShown = [];
    station.watch(() => station.view.unit?.verdict && whenShown.push(...stored(db)));
    expect(await station.scan('\x02SN1\x03')).toMatchObject({
      serial: 'SN1',
      verdict: 'pass',
      attempt: 1,
      exitCode: 0,
    });
    expect(whenShown).toMatchObject([
      { serial: 'SN1', verdict: 'pass', station: 'line 1', operator: 'B7', simulated: 1, tool_version: '1.2.3' },
    ]);
    expect(whenShown[0]).toMatchObject({ plan_hash: sha256(plan), limits_hash: sha256(limits) });
    expect(whenShown[0].firmware).toMatch(/\d/);
    expect(await station.scan('SN1')).toMatchObject({ attempt: 2, measurements: [{ name: 'supply', low: 22 }] });
    expect(station.view.counts).toMatchObject({ pass: 2, fail: 0 });
  });

  test.each([
    [false, ['failed']],
    [true, ['failed', 'passed']],
  ])('with keepGoing %s, a failure leaves the scenarios %j', async (keepGoing, statuses) => {
    const { station, db } = await openTestStation(feature(tooLow, goodSupply), { keepGoing });
    expect(await station.scan('SN1')).toMatchObject({
      verdict: 'fail',
      exitCode: 1,
      reason: expect.stringMatching(/measured 24 V/),
    });
    const [{ scenarios, trace, failure }] = stored(db);
    expect(JSON.parse(scenarios).map(({ status }) => status)).toEqual(statuses);
    expect(trace).toContain('BUS_VOLTAGE');
    expect(failure).toBe('bus voltage');
  });

  test('with keepGoing, a failure counts although a later scenario ends in an error', async () => {
    const plan = feature(tooLow, ['Given the drive "unplugged"', goodSupply[1]]);
    const protocol = 'stm32-mcp';
    const rig = { drives: { unit: { protocol, link: { type: 'simulator' } }, unplugged: { protocol, link: onPort } } };
    const { station, db } = await openTestStation(plan, { keepGoing: true, rig });
    expect(await station.scan('SN1')).toMatchObject({ verdict: 'fail', exitCode: 1 });
    const [{ scenarios, failure, reason }] = stored(db);
    const [first, second] = JSON.parse(scenarios);
    expect([second.status, failure]).toEqual(['error', 'bus voltage']);
    for (const { message } of [first, second]) expect(reason).toContain(message);
  });

  test('a tachometer that replays a file makes the units of a real drive simulated', async () => {
    const tachometer = { source: { type: 'file', path: join(root, 'features/tachometer/spin-up.vcd') }, teeth: 4 };
    const rig = { drives: { unit: { protocol: 'stm32-mcp', link: onPort, tachometer } } };
    const { station, db, warnings } = await openTestStation(feature(goodSupply), { rig });
    expect([station.view.simulated, warnings.join()]).toEqual([true, expect.stringContaining('spin-up.vcd')]);
    await station.scan('SN1');
    expect(stored(db)).toMatchObject([{ simulated: 1 }]);
  });

  test('a record that cannot be stored is no PASS, and then no test starts', async () => {
    const { station, db, until } = await openTestStation(feature(['Given a drive', confirm]), {
      answeredBy: 'controls',
    });
    const testing = station.scan('SN1');
    const { prompt } = await until((view) => view.prompt);
    rmSync(db);
    station.answer(prompt.id, 'yes');
    expect(await testing).toMatchObject({ verdict: 'error', exitCode: 3, reason: expect.stringMatching(/not stored/) });
    expect(await station.scan('SN2')).toMatchObject({ verdict: 'error', steps: [] });
  });

  test('a stop that is not confirmed halts the station until it is recovered', async () => {
    const plan = feature([...spin, 'Then the speed is above 500 rpm']);
    const { station, db } = await openTestStation(plan, { rig: defective('stm32-mcp', 'ignores-stop') });
    let printed = '';
    require('../../../../dist/app/station/terminal').printUnits(station, (text) => (printed += text), false);
    expect(await station.scan('SN1')).toMatchObject({ verdict: 'error', exitCode: 3 });
    expect(station.view).toMatchObject({ phase: 'halted', notice: expect.stringMatching(/MAY STILL BE RUNNING/) });
    expect(() => station.scan('SN2')).toThrow('halted');
    await station.recover();
    expect(station.view).toMatchObject({ phase: 'ready', unit: { verdict: 'error' } });
    expect(JSON.stringify(station.view)).not.toContain('MAY STILL BE RUNNING');
    expect(stored(db)[0].reason).toContain('MAY STILL BE RUNNING');
    expect(printed.match(/ERROR SN1/g)).toHaveLength(1);
  });

  test.each([
    [['passed', 'skipped'], {}, 'error'],
    [['passed'], {}, 'error'],
    [['passed', 'passed'], { problems: [{ blame: 'rig', message: 'gone' }] }, 'error'],
    [['passed', 'passed'], { abortedBy: 'Abort' }, 'aborted'],
    [['failed'], { abortedBy: 'Abort' }, 'fail'],
    [['failed', 'error'], {}, 'fail'],
    [['failed'], { problems: [{ blame: 'rig', message: 'gone' }] }, 'fail'],
    [['failed'], { haltedBy: 'running' }, 'error'],
    [['passed', 'passed'], {}, 'pass'],
  ])('of two scenarios, %j with %j is %s', (statuses, more, verdict) => {
    const results = statuses.map((status) => ({ status, message: '' }));
    expect(judgeUnit({ planned: 2, results, problems: [], ...more }).verdict).toBe(verdict);
  });

  test.each([
    ['no scenario', 'Feature: Empty', {}, /has no scenario/],
    ['no check', feature([...spin, 'Then I stop the motor', 'And the supply drops to 20 V']), {}, /has no check/],
    ['an undefined step', feature(goodSupply, ['Given a dragon']), {}, /plan.feature:6: .*undefined/],
    ['a scenario for another rig', feature(goodSupply, ['Given the drive "x"']), {}, /a skip is no pass/],
    [
      'no tachometer for its coast-down',
      feature([
        ...spin,
        'When I let the motor coast and record the tachometer speed for 2 s',
        'Then the coast-down time to 300 rpm is below 1 s',
      ]),
      { rig: { drives: { unit: { protocol: 'stm32-mcp', link: onPort, limits: { speed: '3000 rpm' } } } } },
      /would be skipped.*tachometer/,
    ],
    ['a question for nobody', feature(['Given a drive', confirm]), {}, /needs an operator/],
    ['a missing limit', feature([spin[0], 'Then the speed is within the limits for "top"']), {}, /feature:4: .*"top"/],
    ['a wrong unit', feature([spin[0], 'Then the speed is within the limits for "supply"']), {}, /csv:2: .*a voltage/],
    ['an unknown variant', feature(goodSupply), { variant: '12V' }, /Unknown variant/],
    ['a wrong pattern', feature(goodSupply), { pattern: 'a)|(b' }, /--pattern/],
  ])('a station with %s does not start', async (_, plan, options, message) => {
    await expect(openTestStation(plan, options)).rejects.toMatchObject({
      kind: 'spec',
      message: expect.stringMatching(message),
    });
  });
});

describe('the operator', () => {
  const enter = 'Then the operator enters "supply at the pins", which is within the limits for "supply"';

  test.each([
    [confirm, 'maybe', 'Y', 'pass', { name: 'it is quiet', label: 'yes' }],
    [confirm, '', 'no', 'fail', { label: 'no', pass: false }],
    [enter, '3 A', '23,5', 'pass', { name: 'supply', value: 23.5, unit: 'V', low: 22, high: 26 }],
    [enter, 'NaN', '21900 mV', 'fail', { value: 21.9, pass: false }],
  ])('%s: "%s" is refused, and "%s" is a %s', async (step, unreadable, answer, verdict, measurement) => {
    const { station, until } = await openTestStation(feature(['Given a drive', step]), { answeredBy: 'controls' });
    const testing = station.scan('SN1');
    const { prompt } = await until((view) => view.prompt);
    expect(() => station.answer(prompt.id, unreadable)).toThrow();
    expect(() => station.answer(prompt.id - 1, answer)).toThrow('no longer open');
    station.answer(prompt.id, answer);
    expect(await testing).toMatchObject({ verdict, measurements: [measurement] });
  });

  test("while a question is open, a simulator's time stands still, a scan is refused and Abort works", async () => {
    const watches = ['bus voltage stays above 20 V', 'speed stays below 900 rpm'].map(
      (one) => `And throughout, the ${one}`,
    );
    const plan = feature(['Given an ALIENTEK drive', ...watches, ...spin.slice(1), confirm]);
    const { station, until, db } = await openTestStation(plan, { answeredBy: 'controls' });
    const testing = station.scan('SN1');
    await until((view) => view.prompt);
    await delay(300);
    expect(station.view.unit.steps.slice(-2).map(({ status }) => status)).toEqual(['passed', 'running']);
    expect(() => station.scan('SN2')).toThrow('SN1 is being tested');
    station.abort();
    expect(await testing).toMatchObject({ verdict: 'aborted' });
    expect(station.view).toMatchObject({ phase: 'ready', prompt: undefined });
    const stop = JSON.parse(stored(db)[0].trace).find(({ meaning }) => meaning === 'safe stop');
    expect(stop.atMs).toBeLessThan(2000);
  });
});
