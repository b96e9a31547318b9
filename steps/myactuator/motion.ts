import { DriveFailure, SpecError } from '../../core/base/errors';
import { toWireDps } from '../../core/devices/drives/myactuator/options';
import { moveValues } from '../../core/devices/drives/myactuator/requests';
import { drivesOnBus } from '../../core/rig/config/rig';
import type { CanFrame } from '../../protocol/can';
import { encodeFourTorques, frameMotorId } from '../../protocol/myactuator/messages';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { alternatives, angle, number, quantityParameter, rowParameter, speed } from '../common/parameters';
import { planRaw } from '../common/wire';
import { enabled, given, missingFeature, myActuator, requireOptions, sending } from './request';

const current = quantityParameter('current', '1.5 A or 200 mA');
const percentage = quantityParameter('percentage', '60 %');
const ways = [
  { name: 'clockwise', counterClockwise: 0 },
  { name: 'counter-clockwise', counterClockwise: 1 },
];
const way = rowParameter(
  'way-round',
  'clockwise or counter-clockwise',
  ways,
  alternatives(ways.map(({ name }) => name)),
);

function fourTorques(plan: Plan, currentsA: readonly number[]): CanFrame {
  if (requireOptions(plan).dialect !== 'v2') throw missingFeature(plan, 'the frame of four torques');
  const other = drivesOnBus(plan.drive, plan.allDrives).find(({ options }) => options.dialect !== 'v2');
  if (!other) return encodeFourTorques(currentsA);
  throw new SpecError(
    `The drive "${other.name}" on the same bus would take the frame of four torques for a command. Command each current by itself.`,
  );
}

const planEnable = (plan: Plan): void => void (requireOptions(plan) && plan.will({ moves: true }));

export const myActuatorMotionSentences: Topic = {
  name: 'MyActuator motion',
  sentences: [
    sentence`the motor is enabled`({
      about: 'Enables the motor and releases its brake, unless that is so already. On V2 it takes 3 s.',
      example: enabled('Then the brake is released'),
      plan: planEnable,
      run: (scenario) => myActuator(scenario.connection).makeReady(),
    }),
    sentence`I enable the motor`({
      about: 'Sends the enable, which clears faults too, and waits the 3 s. On V3 and V4 it releases the brake.',
      example: given('When I enable the motor', 'Then the control mode is position'),
      plan: planEnable,
      run: (scenario) => myActuator(scenario.connection).enable(),
    }),
    sentence`I switch/turn the motor off`({
      about: 'Cuts the output, where "I stop the motor" stays in closed loop.',
      example: enabled('When I switch the motor off', 'Then the current reaches 0 A ± 0.2 A within 1 s'),
      ...sending(() => ['off']),
    }),
    sentence`I release/unlock the brake`({
      about: 'Lets the shaft turn.',
      example: given('When I release the brake', 'Then the brake is released'),
      ...sending(() => ['release brake']),
    }),
    sentence`I lock the brake`({
      about: 'Holds the shaft.',
      example: enabled('When I lock the brake', 'Then the brake is locked'),
      ...sending(() => ['lock brake']),
    }),
    sentence`I command a current of ${current}`({
      about: 'Torque control. Nothing but the load, and the watch on limits.speed, holds the speed down.',
      example: enabled('When I command a current of 0.5 A', 'Then the control mode is current'),
      ...sending((_, currentA: number) => ['torque', { current: currentA }]),
    }),
    sentence`I command a speed of ${speed}`({
      about: 'Speed control, with just that one frame: unlike "I run the motor", it enables nothing.',
      example: enabled('When I command a speed of 360 dps', 'Then the speed reaches 60 rpm ± 3 % within 3 s'),
      ...sending((options, speedRpm: number) => ['speed', { speed: toWireDps(speedRpm, options) }]),
    }),
    sentence`I move to ${angle} at up to ${speed}`({
      about:
        'Moves to a multi-turn angle with just that one frame: it enables nothing, and does not wait for the shaft.',
      example: enabled('When I move to 90° at up to 500 dps', 'Then the position reaches 90° ± 0.5° within 3 s'),
      ...sending((options, to: number, speedRpm: number) => ['move to', moveValues(options, to, speedRpm)]),
    }),
    sentence`I move by ${angle} at up to ${speed}`({
      about: 'Moves from where the shaft is. If the reply is lost the step fails, and the move is not sent again.',
      example: enabled('When I move by -45° at up to 500 dps', 'Then the position reaches -45° ± 0.5° within 3 s'),
      ...sending((options, by: number, speedRpm: number) => ['move by', moveValues(options, by, speedRpm)]),
    }),
    sentence`I move to encoder count ${number} with a feedforward of ${speed}`({
      about: "V2's command 0x73.",
      example: enabled(
        'When I move to encoder count 1000 with a feedforward of 30 dps',
        'Then the drive accepts the command',
      ),
      ...sending((options, encoder: number, speedRpm: number) => [
        'feedforward',
        { encoder, speed: toWireDps(speedRpm, options) },
      ]),
    }),
    sentence`I turn ${way} to ${angle} at up to ${speed}`({
      about: 'Moves to an angle within one turn. V3.7 and later.',
      example:
        'Given a MyActuator V3 drive\nAnd the motor is enabled\nWhen I turn clockwise to 90° at up to 500 dps\nThen the single-turn angle reaches 90° ± 0.5° within 3 s',
      ...sending((options, { counterClockwise }: (typeof ways)[number], to: number, speedRpm: number) => [
        'turn to',
        { ...moveValues(options, to, speedRpm), counterClockwise },
      ]),
    }),
    sentence`I move with ${percentage} of the rated current to ${angle} at up to ${speed}`({
      about: 'Moves to a multi-turn angle with a limited torque. V4.3 and later.',
      example:
        'Given a MyActuator V4 drive\nAnd the motor is enabled\nWhen I move with 60 % of the rated current to 90° at up to 500 dps\nThen the position reaches 90° ± 0.5° within 3 s',
      ...sending((options, maxTorque: number, to: number, speedRpm: number) => [
        'move with torque limit',
        { ...moveValues(options, to, speedRpm), maxTorque },
      ]),
    }),
    sentence`I command motors 1 to 4 with ${current}, ${current}, ${current} and ${current}`({
      about: "V2's frame 0x280. Each of these motors that the rig has must answer.",
      example: enabled('When I command motors 1 to 4 with 0.5 A, 0 A, 0 A and 0 A', 'Then the control mode is current'),
      plan: (plan, ...currentsA) => planRaw(plan, 'can', fourTorques(plan, currentsA)),
      async run(scenario, { message, effects }) {
        const { plan, connection } = scenario;
        for (const effect of effects) await scenario.permit(effect);
        await connection.answers.expect(async () => {
          const answers = await myActuator(scenario.connection).servo.sendRaw(message as CanFrame);
          const answered = answers.map(({ reply }) => reply && frameMotorId(reply.frame, 0x140));
          const silent = drivesOnBus(plan.drive, plan.allDrives).find(
            ({ family, busId = 0 }) => family === plan.drive.family && busId <= 4 && !answered.includes(busId),
          );
          if (silent) throw new DriveFailure(`The drive "${silent.name}" did not answer the frame of four torques.`);
          return answers;
        });
      },
    }),
  ],
};
