import { type Category, command, report, type StoredValue } from '../../protocol/alientek/categories';
import { type CrcOrder, encodeFrame } from '../../protocol/alientek/frame';
import { type Parameter, type Sentence, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { number, quantityParameter, speed } from '../common/parameters';
import { planRaw, readRaw, sendRaw } from '../common/wire';
import { alientek, control, forAlientek, given, mode, pid, variable } from './parameters';

const torque = quantityParameter('torque', '20 mN·m');

function frameFor(plan: Plan, category: Category, values: readonly number[]): Uint8Array {
  forAlientek(plan);
  return encodeFrame(category, values, plan.drive.options.crcOrder as CrcOrder);
}

function planCommand(plan: Plan, category: Category, ...values: number[]): void {
  planRaw(plan, 'bytes', frameFor(plan, category, values));
}

const store = {
  plan: (plan: Plan, { set }: StoredValue, ...values: number[]): void => planCommand(plan, set, ...values),
  run: (scenario: Scenario, stored: StoredValue, ...values: number[]): Promise<void> =>
    alientek(scenario.connection).settings.store(stored, values),
};

function setPoint(
  words: string,
  category: Category,
  value: Parameter<number>,
  about: string,
  example: string,
): Sentence {
  // A speed in another unit is seldom a whole number of rpm.
  const fitted = (wanted: number): number => (category === command.speed ? Math.round(wanted) : wanted);
  return sentence`I set the ${words.replace('/', '\\/')} to ${value}${value === number ? '( counts)' : ''}`({
    about,
    example: given(`When I set the ${words} to ${example}`, 'Then the motor state is idle'),
    plan: (plan, wanted) => planCommand(plan, category, fitted(wanted)),
    run: (scenario, wanted) => alientek(scenario.connection).settings.set(category, fitted(wanted)),
  });
}

const inCounts = "in the firmware's counts, since the manual gives no unit";

export const alientekCommandSentences: Topic = {
  name: 'ALIENTEK: commands',
  sentences: [
    sentence`I request all parameters`({
      about: 'Sends "get all", and fails unless the drive answers.',
      example: given('When I request all parameters', 'Then the motor type is PMSM'),
      plan: forAlientek,
      async run(scenario) {
        const { readings } = alientek(scenario.connection).transport;
        await Promise.all([readings.next(report.state), readings.next(report.motorType)]);
        await readings.settle();
      },
    }),
    sentence`I send the ${control} command`({
      about:
        'Sends stop, run or brake once. Unlike "I stop the motor", it compensates for nothing that the firmware does.',
      example: given('When I send the brake command', 'Then the motor state is braking'),
      plan: (plan, { code }) => planCommand(plan, command.control, code),
      run: (scenario, { name }) => alientek(scenario.connection).sendControl(name),
    }),
    sentence`I send the ${control} command with a bad checksum`({
      about: 'Sends the command with its CRC corrupted, so that it fits neither byte order.',
      example: given('When I send the run command with a bad checksum', 'Then the motor state stays idle for 500 ms'),
      plan(plan, { code }) {
        const bytes = frameFor(plan, command.control, [code]);
        planRaw(plan, 'bytes', bytes);
        return readRaw(plan, bytes.with(3, (bytes[3] ?? 0) ^ 0xff));
      },
      run: sendRaw,
    }),
    sentence`I select ${mode} mode`({
      about: 'Sets the control mode. The drive is left in speed mode after the scenario.',
      example: given('When I select torque mode', 'Then the motor state is idle'),
      plan: (plan, { code }) => planCommand(plan, command.mode, code),
      run: (scenario, { code }) => alientek(scenario.connection).settings.set(command.mode, code),
    }),
    setPoint('speed set-point', command.speed, speed, 'For speed mode. It does not start the motor.', '200 rpm'),
    setPoint('torque set-point', command.torque, torque, 'For torque mode, in steps of 1 mN·m.', '5 mN·m'),
    setPoint('V/F voltage', command.voltage, number, `For V/F mode, ${inCounts}.`, '2'),
    setPoint('field frequency', command.frequency, number, `For V/F and I/F mode, ${inCounts}.`, '10'),
    setPoint('I/F current', command.ifCurrent, number, `For I/F mode, ${inCounts}.`, '500'),
    setPoint('D current', command.dCurrent, number, `For DQ mode, ${inCounts}.`, '500'),
    setPoint('Q current', command.qCurrent, number, `For DQ mode, ${inCounts}.`, '50'),
    sentence`I set PID ${pid} to P ${number}, I ${number}, D ${number}`({
      about: 'Sets a group of gains and reads it back, if the drive reports it. It is put back after the scenario.',
      example: given('When I set PID 1 to P 8.5, I 5, D 0.08', 'Then PID 1 reads P 8.5, I 5, D 0.08'),
      ...store,
    }),
    sentence`I set user variable ${variable} to ${number}`({
      about: 'Sets a 32-bit integer and reads it back, if the drive reports it. It is put back after the scenario.',
      example: given('When I set user variable 1 to -5', 'Then user variable 1 reads -5'),
      ...store,
    }),
  ],
};
