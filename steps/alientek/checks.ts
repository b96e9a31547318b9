import { DriveFailure, SpecError } from '../../core/base/errors';
import { formatAs } from '../../core/measure/quantity';
import { createRange, requireRangeKind } from '../../core/measure/range';
import { motorTypes, report, type StoredValue, states } from '../../protocol/alientek/categories';
import { faultNames, lookUpName } from '../../protocol/alientek/describe';
import { shortestFloat } from '../../protocol/alientek/fields';
import { decodeNumber, encodeFrame } from '../../protocol/alientek/frame';
import { poll, sample } from '../../support/checks/sampling';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { number, range, time } from '../common/parameters';
import { alientek, type Coded, faultBit, forAlientek, given, motorType, pid, state, variable } from './parameters';

const within = (ms: number): string => (ms > 0 ? ` within ${formatAs('time', ms)}` : '');

async function expectState(scenario: Scenario, wanted: Coded, withinMs = 0): Promise<void> {
  let code = Number.NaN;
  const inTime = await poll(scenario, withinMs, async () => {
    code = await alientek(scenario).stateCode();
    return code === wanted.code;
  });
  if (inTime) return;
  const found = `${lookUpName(states, code)}${code === wanted.code ? ' only after that' : ''}`;
  throw new DriveFailure(`Expected the motor state to be ${wanted.name}${within(withinMs)}, but it was ${found}.`);
}

const readsBack = {
  plan(plan: Plan, { set }: StoredValue, ...values: number[]): void {
    forAlientek(plan);
    encodeFrame(set, values);
  },
  async run(scenario: Scenario, stored: StoredValue, ...values: number[]): Promise<void> {
    const frame = await alientek(scenario).transport.readings.next(stored.report);
    for (const [index, { name, steps }] of stored.report.fields.entries()) {
      const [found, wanted] = [decodeNumber(frame, index), values[index] ?? Number.NaN];
      // The drive holds the nearest 32-bit float.
      const shown = steps ? found : Math.fround(wanted) === found ? wanted : shortestFloat(found);
      scenario.check(
        steps ? `value of ${stored.name}` : `${name} gain of ${stored.name}`,
        shown,
        createRange('number', wanted, wanted),
      );
    }
  },
};

export const alientekCheckSentences: Topic = {
  name: 'ALIENTEK: checks',
  sentences: [
    sentence`the motor state is ${state}`({
      isCheck: true,
      about: 'Takes one fresh state frame.',
      example: given('Then the motor state is idle'),
      plan: forAlientek,
      run: (scenario, wanted) => expectState(scenario, wanted),
    }),
    sentence`the motor state becomes ${state} within ${time}`({
      isCheck: true,
      about: 'Waits for that state.',
      example: given('When I send the run command', 'Then the motor state becomes running within 1 s'),
      plan: forAlientek,
      run: expectState,
    }),
    sentence`the motor state stays ${state} for ${time}`({
      isCheck: true,
      about: 'Every state frame in the window gives that state.',
      example: given('Then the motor state stays idle for 1 s'),
      plan(plan, { name }, forMs) {
        forAlientek(plan);
        if (forMs === 0)
          throw new SpecError(
            `A window of no length checks nothing. Give a time, or say "the motor state is ${name}".`,
          );
      },
      run: (scenario, wanted, forMs) =>
        sample(
          scenario,
          { name: 'the motor state', read: () => alientek(scenario).stateCode() },
          forMs,
          (code, atMs) => {
            if (code === wanted.code) return;
            throw new DriveFailure(
              `Expected the motor state to stay ${wanted.name} for ${formatAs('time', forMs)}, but it was ${lookUpName(states, code)} after ${formatAs('time', atMs)}.`,
            );
          },
        ),
    }),
    sentence`the motor type is ${motorType}`({
      isCheck: true,
      about: 'The kind of motor that the firmware says it drives.',
      example: given('Then the motor type is PMSM'),
      plan: forAlientek,
      async run(scenario, wanted) {
        const code = decodeNumber(await alientek(scenario).transport.readings.next(report.motorType));
        if (code !== wanted.code)
          throw new DriveFailure(
            `Expected the motor type ${wanted.name}, but the drive gives ${lookUpName(motorTypes, code)}.`,
          );
      },
    }),
    sentence`the motor type is one that the manual lists`({
      isCheck: true,
      about: 'Fails for firmware that never sets its motor type.',
      example: given('Then the motor type is one that the manual lists'),
      plan: forAlientek,
      async run(scenario) {
        const code = decodeNumber(await alientek(scenario).transport.readings.next(report.motorType));
        if (!Object.values<number>(motorTypes).includes(code))
          throw new DriveFailure(
            `Expected a motor type of the manual, but the drive gives ${lookUpName(motorTypes, code)}.`,
          );
      },
    }),
    sentence`the fault frame is clear`({
      isCheck: true,
      about: 'A fresh fault frame comes, with no bit set. Firmware that sends none fails.',
      example: given('Then the fault frame is clear'),
      plan: forAlientek,
      async run(scenario) {
        const bits = decodeNumber(await alientek(scenario).transport.readings.next(report.faults));
        if (bits !== 0)
          throw new DriveFailure(`Expected a clear fault frame, but it shows ${faultNames(bits).join(', ')}.`);
      },
    }),
    sentence`the fault frame shows ${faultBit} within ${time}`({
      isCheck: true,
      about: 'Waits for a fault frame with that bit set.',
      example: given('When the supply drops to 6 V', 'Then the fault frame shows under-voltage within 500 ms'),
      plan: forAlientek,
      async run(scenario, { name, code }, withinMs) {
        let bits = 0;
        const inTime = await poll(scenario, withinMs, async () => {
          bits = decodeNumber(await alientek(scenario).transport.readings.next(report.faults));
          return (bits & code) !== 0;
        });
        if (inTime) return;
        const found = `${faultNames(bits).join(', ') || 'no fault'}${bits & code ? ' only after that' : ''}`;
        throw new DriveFailure(`Expected the fault frame to show ${name}${within(withinMs)}, but it showed ${found}.`);
      },
    }),
    sentence`PID ${pid} reads P ${number}, I ${number}, D ${number}`({
      isCheck: true,
      about: 'A fresh report of the group has exactly these gains, as 32-bit floats.',
      example: given('When I set PID 2 to P 1.5, I -0.25, D 0', 'Then PID 2 reads P 1.5, I -0.25, D 0'),
      ...readsBack,
    }),
    sentence`user variable ${variable} reads ${number}`({
      isCheck: true,
      about: 'A fresh report of the variable has exactly this value.',
      example: given('When I set user variable 32 to 70000', 'Then user variable 32 reads 70000'),
      ...readsBack,
    }),
    sentence`user variable ${variable} is ${range}`({
      isCheck: true,
      about: 'A fresh report of the variable is in range.',
      example: given('When I set user variable 2 to 7', 'Then user variable 2 is between 5 and 10'),
      plan(plan, _, allowed) {
        forAlientek(plan);
        requireRangeKind('number', allowed);
      },
      async run(scenario, stored, allowed) {
        const frame = await alientek(scenario).transport.readings.next(stored.report);
        scenario.check(`value of ${stored.name}`, decodeNumber(frame), allowed);
      },
    }),
  ],
};
