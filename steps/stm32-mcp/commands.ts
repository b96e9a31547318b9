import { DriveFailure, Skip, SpecError } from '../../core/base/errors';
import { protocol } from '../../core/devices/drives/stm32-mcp/protocol';
import { createRange } from '../../core/measure/range';
import type { DriveConfig } from '../../core/rig/config/rig';
import { decodeFields, payloadSize } from '../../protocol/stm32-mcp/fields';
import { requestHeader } from '../../protocol/stm32-mcp/frame';
import { message, type Request, request, revUpPhases } from '../../protocol/stm32-mcp/messages';
import { register } from '../../protocol/stm32-mcp/registers';
import { type SentenceBody, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { connect, useSimulator } from '../common/drives';
import { angle, bytes, number, speed, time } from '../common/parameters';
import { command, frameCode, parseCounts, value } from './parameters';
import { forStm32, given, sending, stm32 } from './request';

const s16A = (plan: Plan, text: string): number => parseCounts({ name: 'A current', unit: 's16A' }, text, plan);

function torqueRamp(plan: Plan, torque: string, ms: number): Request {
  // The field has 32 bits, but firmware would wrap what does not fit 16.
  request('SET_CURRENT_REF', s16A(plan, torque), 0);
  return request('SET_TORQUE_RAMP', s16A(plan, torque), Math.round(ms));
}

/** Real firmware does not check the phase: out of range it reads or overwrites other memory, or crashes. */
function withPhase<Values extends readonly [number, ...unknown[]], Planned>(body: {
  plan(plan: Plan, ...values: Values): Planned;
  run(scenario: Scenario, planned: Planned): Promise<void>;
}): Required<Pick<SentenceBody<Values, { phase: number; planned: Planned }>, 'plan' | 'run'>> {
  return {
    plan(plan, ...values) {
      const [phase] = values;
      if (!Number.isInteger(phase) || phase < 0 || phase >= revUpPhases)
        throw new SpecError(`There is no rev-up phase ${phase}. Use 0 to ${revUpPhases - 1}.`);
      return { phase, planned: body.plan(plan, ...values) };
    },
    async run(scenario, { phase, planned }) {
      const { board, number: motor } = stm32(scenario.connection);
      const phases = await board.read(register.RUC_STAGE_NBR, motor);
      if (phase >= phases)
        throw new Skip(
          phases === 0
            ? 'It needs a sensorless drive, and this one has no rev-up.'
            : `The drive has only ${phases} rev-up phases.`,
        );
      await body.run(scenario, planned);
    },
  };
}

async function expectRevUp(
  scenario: Scenario,
  { phase, speedRpm, torque, ms }: Record<'phase' | 'speedRpm' | 'torque' | 'ms', number>,
): Promise<void> {
  const { board, number: motor } = stm32(scenario.connection);
  const { reply } = message.GET_REVUP_DATA;
  const payload = await board.request(request('GET_REVUP_DATA', phase), motor);
  if (payload.length !== payloadSize(reply))
    throw new DriveFailure(
      `Expected ${payloadSize(reply)} bytes of rev-up data, but the drive sent ${payload.length}.`,
    );
  const expected = [
    ['speed', speedRpm],
    ['number', torque],
    ['time', ms],
  ] as const;
  const found = decodeFields(reply, payload);
  for (const [index, [kind, wanted]] of expected.entries()) {
    scenario.check(
      `${reply[index]?.name} of rev-up phase ${phase}`,
      found[index] ?? Number.NaN,
      createRange(kind, wanted, wanted),
    );
  }
}

const countMotors = ({ family, options }: DriveConfig): number =>
  family.name === protocol.name ? Number(options.motors) : 0;
const isDual = (drive: DriveConfig): boolean => countMotors(drive) > 1;

const revUpExample = given(
  'When I set rev-up phase 2 to 900 rpm and torque 3000 over 750 ms',
  'Then rev-up phase 2 reads 900 rpm and torque 3000 over 750 ms',
);

export const stm32CommandSentences: Topic = {
  name: 'STM32 commands',
  sentences: [
    sentence`I execute ${command}`({
      about: 'Sends EXECUTE_CMD, once.',
      example: given('When I execute START_MOTOR', 'Then the drive answers ACK'),
      ...sending((_, id) => request('EXECUTE_CMD', id)),
    }),
    sentence`I execute ${command} with a bad checksum`({
      about: 'The same, with every bit of the checksum inverted.',
      example: given('When I execute STOP_MOTOR with a bad checksum', 'Then the drive answers NACK BAD_CRC'),
      ...sending((_, id) => request('EXECUTE_CMD', id), { badChecksum: true }),
    }),
    sentence`I set a ramp to ${speed} over ${time}`({
      about: 'Sends SET_RAMP. It acts at once in RUN, and otherwise at the next start.',
      example: given(
        'When I set a ramp to 1500 rpm over 500 ms',
        'And I execute START_MOTOR',
        'Then the speed reaches 1500 rpm ± 2 % within 5 s',
      ),
      ...sending((_, rpm, ms) => request('SET_RAMP', Math.round(rpm), Math.round(ms))),
    }),
    sentence`I set a torque ramp to ${value} over ${time}`({
      about: 'Sends frame 0x0D, which firmware takes for a torque ramp. The torque is Iq, in s16A or in amperes.',
      example: given('When I set a torque ramp to 300 s16A over 100 ms', 'Then register CONTROL_MODE reads TORQUE'),
      ...sending(torqueRamp),
    }),
    sentence`I set the current references to Iq ${value} and Id ${value}`({
      about: 'Sends SET_CURRENT_REF, in s16A or in amperes.',
      example: given('When I set the current references to Iq 300 and Id 0', 'Then register CONTROL_MODE reads TORQUE'),
      ...sending((plan, q, d) => request('SET_CURRENT_REF', s16A(plan, q), s16A(plan, d))),
    }),
    sentence`I set a position ramp to ${angle} over ${time}`({
      about: 'Sends SET_POSITION_CMD, which only builds with position control accept.',
      example: given('When I set a position ramp to 90° over 1 s', 'Then the drive answers NACK'),
      ...sending((_, degrees, ms) => request('SET_POSITION_CMD', (degrees * Math.PI) / 180, ms / 1000)),
    }),
    sentence`I request rev-up phase ${number}`({
      about: 'Sends GET_REVUP_DATA. Every rev-up sentence skips the scenario on a drive that has no rev-up.',
      example: given('When I request rev-up phase 0', 'Then the drive answers ACK with 8 bytes'),
      ...withPhase(sending((_, phase: number) => request('GET_REVUP_DATA', phase))),
    }),
    sentence`I set rev-up phase ${number} to ${speed} and torque ${value} over ${time}`({
      about: 'Sends SET_REVUP_DATA.',
      example: revUpExample,
      ...withPhase(
        sending((plan, phase: number, rpm: number, torque: string, ms: number) =>
          request('SET_REVUP_DATA', phase, Math.round(rpm), s16A(plan, torque), Math.round(ms)),
        ),
      ),
    }),
    sentence`rev-up phase ${number} reads ${speed} and torque ${value} over ${time}`({
      isCheck: true,
      about: 'Reads the phase back, exactly. Real firmware keeps speeds in steps of 6 rpm.',
      example: revUpExample,
      ...withPhase({
        plan(plan: Plan, phase: number, speedRpm: number, torque: string, ms: number) {
          forStm32(plan);
          return { phase, speedRpm, torque: s16A(plan, torque), ms };
        },
        run: expectRevUp,
      }),
    }),
    sentence`I send a/an ${frameCode} frame`({
      about: 'Sends a valid frame with that code and no payload.',
      example: given('When I send a GET_MP_INFO frame', 'Then the drive answers NACK MP_NOT_ENABLED'),
      ...sending((_, code) => ({ code, payload: [] })),
    }),
    sentence`I send a/an ${frameCode} frame with the payload ${bytes}`({
      about: 'Sends a valid frame with that code and any payload.',
      example: given('When I send a SET_REG frame with the payload "05 B0 04"', 'Then register SPEED_KP reads 1200'),
      ...sending((_, code, payload) => ({ code, payload: [...payload] })),
    }),
    sentence`a dual-motor STM32 drive`({
      about: 'Takes a drive with `motors: 2` or more in the rig file, or else gives a simulated one a second motor.',
      example: 'Given a dual-motor STM32 drive\nWhen I address motor 2\nThen register TARGET_MOTOR reads 1',
      plan(plan) {
        if (plan.options.rig.drives.some(isDual)) plan.use(plan.find('a dual-motor drive', isDual));
        else useSimulator(plan, protocol, { motors: 2 });
      },
      run: connect,
    }),
    sentence`a single-motor STM32 drive`({
      about: 'Takes a drive that has one motor by the rig file. Skips the scenario if there is none.',
      example: 'Given a single-motor STM32 drive\nThen register TARGET_MOTOR reads 0',
      plan: (plan) => plan.use(plan.find('a single-motor STM32 drive', (drive) => countMotors(drive) === 1)),
      run: connect,
    }),
    sentence`an STM32 drive with no optional features`({
      about: 'Takes a simulated drive, built with no observer, flux weakening, feed-forward, PFC or DAC.',
      example:
        'Given an STM32 drive with no optional features\nWhen I execute PFC_ENABLE\nThen the drive answers NACK WRONG_CMD',
      plan: (plan) => useSimulator(plan, protocol, { link: { features: [] } }),
      run: connect,
    }),
    sentence`I address motor ${number}`({
      about: 'Puts that motor number, 1 to 7, in the header of what follows.',
      example: given(
        'When I address motor 7',
        'And I request register STATUS',
        'Then the drive answers NACK BAD_MOTOR_SELECTED',
      ),
      plan(plan, motor) {
        forStm32(plan);
        requestHeader(0, motor);
      },
      run(scenario, motor) {
        stm32(scenario.connection).number = motor;
      },
    }),
    sentence`I address the current motor`({
      about: 'Puts 0 in the header, which reaches the motor that was addressed last.',
      example:
        'Given a dual-motor STM32 drive\nWhen I write 1 to register TARGET_MOTOR\nAnd I address the current motor\nThen register TARGET_MOTOR reads 1',
      plan: forStm32,
      run(scenario) {
        stm32(scenario.connection).number = 0;
      },
    }),
  ],
};
