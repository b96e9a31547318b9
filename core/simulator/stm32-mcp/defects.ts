import { decodeFields, encodeFields } from '../../../protocol/stm32-mcp/fields';
import { ackHeader, headerCode } from '../../../protocol/stm32-mcp/frame';
import { type MessageName, message } from '../../../protocol/stm32-mcp/messages';
import { commands, type faultBits } from '../../../protocol/stm32-mcp/names';
import { register } from '../../../protocol/stm32-mcp/registers';
import { commonDefect, commonDefects, wrongSpeedScale } from '../common-defects';
import { type Defect, withSettings } from '../defect';
import type { Traits } from './firmwares';
import type { Received, RequestHandler, Stm32Parts } from './parts';
import { ack, type NackName, nack } from './replies';

type ApplyDefect = Defect<Stm32Parts>['apply'];
type Wrapper = (frame: Received, healthy: RequestHandler) => Uint8Array;

const withTraits =
  (changes: Partial<Traits>): ApplyDefect =>
  ({ traits }) => ({ traits: { ...traits, ...changes } });

/** `createWrapper` is called at each boot, for a defect that has state. */
const fromBoot =
  (createWrapper: () => Wrapper): ApplyDefect =>
  ({ intercept }) => ({
    intercept: (firmware) => {
      const healthy = intercept(firmware);
      const wrapper = createWrapper();
      return (frame) => wrapper(frame, healthy);
    },
  });

const onFrame = (wrapper: Wrapper): ApplyDefect => fromBoot(() => wrapper);

const isRequest = ({ valid, header }: Received, name: MessageName): boolean =>
  valid && headerCode(header) === message[name].code;
const isNack = (reply: Uint8Array, name: NackName): boolean => Buffer.compare(reply, nack(name)) === 0;

/** For the frames of one kind whose payload begins with one of `ids`. */
const onRequest = (name: MessageName, ids: readonly number[], wrapper: Wrapper): ApplyDefect =>
  onFrame((frame, healthy) =>
    isRequest(frame, name) && ids.includes(frame.buffer[0] ?? -1) ? wrapper(frame, healthy) : healthy(frame),
  );

const ignores = (command: number): ApplyDefect => onRequest('EXECUTE_CMD', [command], () => ack());

const replaceNack = (refusal: NackName, reply: Uint8Array): ApplyDefect =>
  onFrame((frame, healthy) => {
    const original = healthy(frame);
    return isNack(original, refusal) ? reply.slice() : original;
  });

const onRamp = (change: (rpm: number, durationMs: number) => number[]): ApplyDefect =>
  onFrame((frame, healthy) => {
    if (!isRequest(frame, 'SET_RAMP')) return healthy(frame);
    const { request } = message.SET_RAMP;
    const [rpm = 0, durationMs = 0] = decodeFields(request, frame.buffer);
    const changed = change(rpm, durationMs).map((value) => Math.min(Math.trunc(value), 2 ** 31 - 1));
    return healthy({ ...frame, buffer: Uint8Array.from(encodeFields(request, changed)) });
  });

const masks = (fault: keyof typeof faultBits): ApplyDefect =>
  withSettings<Stm32Parts>(({ maskedFaults }) => ({ maskedFaults: [...new Set([...maskedFaults, fault])] }));

/** A command for the current motor that the host never sent. */
const injectedCommand = (command: number): Received => ({
  header: message.EXECUTE_CMD.code,
  length: 1,
  buffer: Uint8Array.of(command),
  valid: true,
});

const hasTimeout = ({ traits }: Stm32Parts): boolean => traits.receiveTimeoutMs !== undefined;
const [kp, ki] = [register.SPEED_KP.id, register.SPEED_KI.id];

function allowAllWrites(): Wrapper {
  const written = new Map<number | undefined, Uint8Array>();
  return (frame, healthy) => {
    const reply = healthy(frame);
    const id = frame.buffer[0];
    if (isRequest(frame, 'SET_REG') && isNack(reply, 'SET_READ_ONLY')) {
      written.set(id, frame.buffer.slice(1, 5));
      return ack();
    }
    const value = isRequest(frame, 'GET_REG') && reply[0] === ackHeader && written.get(id);
    return value ? ack(value.subarray(0, reply[1])) : reply;
  };
}

/** Keeps the last ramp and start through a loss of power, and plays them at each boot. */
const resumesAtBoot: ApplyDefect = ({ intercept }) => {
  let ramp: Received | undefined;
  let isStarted = false;
  return {
    intercept: (firmware) => {
      const healthy = intercept(firmware);
      if (ramp && isStarted) for (const frame of [ramp, injectedCommand(commands.START_MOTOR)]) healthy(frame);
      return (frame) => {
        const command = isRequest(frame, 'EXECUTE_CMD') ? frame.buffer[0] : undefined;
        if (isRequest(frame, 'SET_RAMP')) ramp = { ...frame, buffer: frame.buffer.slice() };
        isStarted = command === commands.START_MOTOR || (isStarted && command !== commands.STOP_MOTOR);
        return healthy(frame);
      };
    },
  };
};

export const stm32Defects: readonly Defect<Stm32Parts>[] = [
  { ...commonDefect('accepts-bad-checksum'), apply: onFrame((frame, healthy) => healthy({ ...frame, valid: true })) },
  {
    ...commonDefect('wrong-reply-checksum'),
    // The carry is dropped, so small replies are still right.
    apply: onFrame((frame, healthy) => {
      const body = healthy(frame).subarray(0, -1);
      return Uint8Array.of(
        ...body,
        body.reduce((sum, byte) => sum + byte, 0),
      );
    }),
  },
  {
    name: 'wrong-nack-code',
    about: 'A bad checksum is refused with BAD_FRAME_ID, not BAD_CRC.',
    apply: replaceNack('BAD_CRC', nack('BAD_FRAME_ID')),
  },
  {
    name: 'no-receive-timeout',
    about: 'The drive waits for ever for the rest of a frame, with no NACK TIMEOUT.',
    apply: withTraits({ receiveTimeoutMs: undefined }),
  },
  {
    name: 'late-receive-timeout',
    about: 'NACK TIMEOUT comes after 30 ms, not 25 ms.',
    only: hasTimeout,
    apply: withTraits({ receiveTimeoutMs: 30 }),
  },
  {
    name: 'early-receive-timeout',
    about: 'NACK TIMEOUT comes after 20 ms, not 25 ms.',
    only: hasTimeout,
    apply: withTraits({ receiveTimeoutMs: 20 }),
  },
  {
    name: 'short-receive-buffer',
    about: 'A payload of more than 64 bytes is not received.',
    apply: withTraits({ maxPayload: 64 }),
  },
  {
    name: 'accepts-unknown-command',
    about: 'An unknown command is acknowledged, not refused with WRONG_CMD.',
    apply: replaceNack('WRONG_CMD', ack()),
  },
  {
    name: 'writable-read-only-register',
    about: 'A read-only register takes a write, and reads it back.',
    apply: fromBoot(allowAllWrites),
  },
  {
    ...commonDefect('swapped-bytes'),
    apply: onRequest('GET_REG', [register.SPEED_MEAS.id], (frame, healthy) => {
      const reply = healthy(frame);
      const [low = 0, high = 0, ...rest] = reply.subarray(2, -1);
      return reply[0] === ackHeader ? ack([high, low, ...rest]) : reply;
    }),
  },
  { ...commonDefect('drops-gain-writes'), apply: onRequest('SET_REG', [ki], () => ack()) },
  {
    ...commonDefect('swapped-gains'),
    apply: onRequest('SET_REG', [kp, ki], (frame, healthy) =>
      healthy({ ...frame, buffer: frame.buffer.map((byte, at) => (at === 0 ? kp + ki - byte : byte)) }),
    ),
  },
  { ...commonDefect('wrong-speed-scale'), apply: onRamp((rpm, ms) => [rpm * wrongSpeedScale, ms]) },
  { ...commonDefect('no-reverse'), apply: onRamp((rpm, ms) => [Math.abs(rpm), ms]) },
  { name: 'fast-ramp', about: 'A ramp takes half the time given.', apply: onRamp((rpm, ms) => [rpm, ms / 2]) },
  {
    name: 'underdamped-speed-loop',
    about: 'The integral gain is 16 times too high, so a step has overshoot.',
    apply: ({ traits }) => ({ traits: { ...traits, speedKiDivisor: traits.speedKiDivisor / 16 } }),
  },
  {
    name: 'slow-speed-loop',
    about: 'The speed loop has half the gain that its registers say, and so half the bandwidth.',
    apply: () => ({ speedLoopGain: 0.5 }),
  },
  {
    name: 'restarts-after-power-loss',
    about: 'A motor that was running starts by itself when the power returns.',
    apply: resumesAtBoot,
  },
  { ...commonDefect('ignores-stop'), apply: ignores(commands.STOP_MOTOR) },
  {
    name: 'ignores-stop-ramp',
    about: 'STOP_RAMP is acknowledged, but the ramp does not hold.',
    apply: ignores(commands.STOP_RAMP),
  },
  {
    name: 'loses-early-start',
    about: 'A start straight after a stop is acknowledged and lost.',
    apply: withTraits({ keepsEarlyStart: false }),
  },
  {
    name: 'ignores-fault-ack',
    about: 'FAULT_ACK leaves a fault latched.',
    apply: ignores(commands.FAULT_ACK),
  },
  {
    ...commonDefect('fault-does-not-latch'),
    apply: onFrame((frame, healthy) => {
      healthy(injectedCommand(commands.FAULT_ACK));
      return healthy(frame);
    }),
  },
  {
    name: 'starts-on-fault-ack',
    about: 'FAULT_ACK starts an idle motor.',
    apply: onRequest('EXECUTE_CMD', [commands.FAULT_ACK], (frame, healthy) => {
      const reply = healthy(frame);
      healthy(injectedCommand(commands.START_MOTOR));
      return reply;
    }),
  },
  { name: 'no-over-current-trip', about: 'Shorted phases are no over-current fault.', apply: masks('OVER_CURRENT') },
  { name: 'no-sensor-trip', about: 'A lost sensor is no fault.', apply: masks('SPEED_FEEDBACK') },
  ...commonDefects<Stm32Parts>(),
];
