import { DriveFailure } from '../../core/base/errors';
import { createRange, type Range, requireRangeKind } from '../../core/measure/range';
import { type Category, motorTypes, report, type StoredValue, states } from '../../protocol/alientek/categories';
import { faultNames } from '../../protocol/alientek/describe';
import { shortestFloat } from '../../protocol/alientek/fields';
import { decodeNumber, encodeFrame } from '../../protocol/alientek/frame';
import { lookUpName } from '../../protocol/numbers';
import { type Check, conditionCheck, type Observable, rangeCheck } from '../../support/checks/observable';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { checks } from '../common/checks';
import { number, range } from '../common/parameters';
import { alientek, faultBit, forAlientek, given, motorType, pid, state, variable } from './parameters';

/** The first value of a fresh frame of that category. */
function observeReport(subject: string, category: Category): Observable {
  return {
    subject,
    read: async (connection) => decodeNumber(await alientek(connection).transport.readings.next(category)),
  };
}

const faultFrame = observeReport('the fault frame', report.faults);
const motorTypeCode = observeReport('the motor type', report.motorType);
const describeFaults = (bits: number): string => `it shows ${faultNames(bits).join(', ') || 'no fault'}`;

function planVariableCheck(plan: Plan, stored: StoredValue, allowed: Range): Check {
  forAlientek(plan);
  requireRangeKind('number', allowed);
  return rangeCheck(`value of ${stored.name}`, observeReport(`the value of ${stored.name}`, stored.report), allowed);
}

export const alientekCheckSentences: Topic = {
  name: 'ALIENTEK: checks',
  sentences: [
    ...checks`the motor state is ${state}`({
      about: 'Takes one fresh state frame.',
      example: given('Then the motor state is idle'),
      within: { example: given('When I send the run command', 'Then the motor state becomes running within 1 s') },
      plan(plan, wanted) {
        forAlientek(plan);
        return conditionCheck({
          subject: 'the motor state',
          name: `motor state ${wanted.name}`,
          expected: `the motor state to be ${wanted.name}`,
          read: (connection) => alientek(connection).stateCode(),
          holds: (code) => code === wanted.code,
          describe: (code) => `it was ${lookUpName(states, code)}`,
        });
      },
    }),
    sentence`the motor type is ${motorType}`({
      isCheck: true,
      about: 'The kind of motor that the firmware says it drives.',
      example: given('Then the motor type is PMSM'),
      plan: forAlientek,
      async run(scenario, wanted) {
        const code = await motorTypeCode.read(scenario.connection);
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
        const code = await motorTypeCode.read(scenario.connection);
        if (!Object.values<number>(motorTypes).includes(code))
          throw new DriveFailure(
            `Expected a motor type of the manual, but the drive gives ${lookUpName(motorTypes, code)}.`,
          );
      },
    }),
    ...checks`the fault frame is clear`({
      about: 'A fresh fault frame comes, with no bit set. Firmware that sends none fails.',
      example: given('Then the fault frame is clear'),
      plan(plan) {
        forAlientek(plan);
        const texts = { name: 'clear fault frame', expected: 'a clear fault frame' };
        return conditionCheck({ ...faultFrame, ...texts, holds: (bits) => bits === 0, describe: describeFaults });
      },
    }),
    ...checks`the fault frame shows ${faultBit}`({
      about: 'A fresh fault frame has that bit set.',
      example: given('When the supply drops to 6 V', 'And I wait 500 ms', 'Then the fault frame shows under-voltage'),
      yields: true,
      plan(plan, { name, code }) {
        forAlientek(plan);
        const texts = { name: `${name} in the fault frame`, expected: `the fault frame to show ${name}` };
        return conditionCheck({
          ...faultFrame,
          ...texts,
          holds: (bits) => (bits & code) !== 0,
          describe: describeFaults,
        });
      },
    }),
    sentence`PID ${pid} reads P ${number}, I ${number}, D ${number}`({
      isCheck: true,
      about: 'A fresh report of the group has exactly these gains, as 32-bit floats.',
      example: given('When I set PID 2 to P 1.5, I -0.25, D 0', 'Then PID 2 reads P 1.5, I -0.25, D 0'),
      plan(plan, { set }, ...gains) {
        forAlientek(plan);
        encodeFrame(set, gains);
      },
      async run(scenario, stored, ...gains) {
        const frame = await alientek(scenario.connection).transport.readings.next(stored.report);
        for (const [index, wanted] of gains.entries()) {
          const found = decodeNumber(frame, index);
          // The drive holds the nearest 32-bit float.
          const shown = Math.fround(wanted) === found ? wanted : shortestFloat(found);
          scenario.check(
            `${stored.report.fields[index]?.name} gain of ${stored.name}`,
            shown,
            createRange('number', wanted, wanted),
          );
        }
      },
    }),
    ...checks`user variable ${variable} reads ${number}`({
      about: 'A fresh report of the variable has exactly this value.',
      example: given('When I set user variable 32 to 70000', 'Then user variable 32 reads 70000'),
      plan(plan, stored, wanted) {
        const check = planVariableCheck(plan, stored, createRange('number', wanted, wanted));
        encodeFrame(stored.set, [wanted]);
        return check;
      },
    }),
    ...checks`user variable ${variable} is ${range}`({
      about: 'A fresh report of the variable is in range.',
      example: given('When I set user variable 2 to 7', 'Then user variable 2 is between 5 and 10'),
      // A range takes in the words that follow it, so these cannot say "is" too.
      within: { verb: 'reaches' },
      for: { verb: 'stays' },
      plan: planVariableCheck,
    }),
  ],
};
