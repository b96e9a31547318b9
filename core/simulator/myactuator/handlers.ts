import type { Command } from '../../../protocol/myactuator/commands';
import type { Values } from '../../../protocol/myactuator/fields';
import { highestId, replyCanId } from '../../../protocol/myactuator/messages';
import { errorCodes, functions, type Gain, gains } from '../../../protocol/myactuator/names';
import { modulo } from '../math';
import { fullScaleGains, type Memory, rateKeys } from './memory';
import { readFeedback, readings, toCounts } from './readings';
import type { Servo, SetPoint } from './servo';

/** The values of the reply, or the error code of a refusal. A command that is answered by its echo needs neither. */
export type HandlerResult = Values | number | undefined;
export type Handler = (servo: Servo, values: Values, command: Command) => HandlerResult;

const echoed =
  (action: (...given: Parameters<Handler>) => void): Handler =>
  (...given) => {
    action(...given);
    return undefined;
  };

/** Writes to RAM, and to ROM too if that is the command's kind. */
const stores = (getChanges: (values: Values) => Partial<Memory>): Handler =>
  echoed((servo, values, { kind }) => servo.store(getChanges(values), kind === 'rom'));

const romProtected =
  (protection: keyof typeof errorCodes, write: Handler): Handler =>
  (servo, values, command) => {
    if (!servo.parts.traits.protectsRom || servo.mode === 'none') return write(servo, values, command);
    servo.errorCode = errorCodes[protection];
    return servo.errorCode;
  };

const moves =
  (toSetPoint: (values: Values, servo: Servo) => SetPoint, getReply = readFeedback): Handler =>
  (servo, values) =>
    servo.accept(toSetPoint(values, servo)) ? getReply(servo) : errorCodes['unsafe mode switch'];

const toAngle = (target: number, { maxSpeed, maxTorque }: Values): SetPoint => ({
  mode: 'position',
  target,
  maxDps: maxSpeed,
  maxTorquePercent: maxTorque,
});
const moveTo = moves((values) => toAngle(values.angle ?? 0, values));

const gainAt = (index: number | undefined): Gain | undefined => gains.find((gain) => gain.index === index);
const packedGains = Object.entries(fullScaleGains) as [keyof typeof fullScaleGains, number][];
const writePackedGains = stores((values) =>
  Object.fromEntries(packedGains.map(([key, fullScale]) => [key, ((values[key] ?? 0) * fullScale) / 256])),
);
const writeIndexedGain = stores(({ index, gain }) => {
  const key = gainAt(index)?.key;
  return key ? { [key]: gain } : {};
});

/** The indexes of 0x20 that change what the drive does. The others are only echoed. */
const functionActions: Readonly<Record<number, (servo: Servo, value: number) => void>> = {
  [functions['clear turn count']]: (servo) => servo.clearTurns(),
  [functions['id filter']]: (servo, idFilter) => servo.store({ idFilter }, true),
  [functions['fault reports']]: (servo, faultReports) => servo.store({ faultReports }, true),
  [functions['keep turn count']]: (servo, keepsTurns) => servo.store({ keepsTurns }, true),
  [functions['set id']]: ({ ram, rom, parts }, id) => {
    if (id < 1 || id > highestId) return;
    rom.id = id;
    if (parts.traits.takesIdAtOnce) ram.id = id;
  },
};

/** What each command does to the servo, by its name in any dialect. */
export const handlers: Readonly<Record<string, Handler>> = {
  ...readings,
  ...Object.fromEntries(
    gains.flatMap(({ name, key }): [string, Handler][] => {
      const write = stores(({ gain }) => ({ [key]: gain }));
      return [
        [`read ${name}`, ({ ram }) => ({ gain: ram[key] })],
        [`write ${name} to RAM`, write],
        [`write ${name} to ROM`, romProtected('gain ROM protection', write)],
      ];
    }),
  ),
  'read gains': ({ ram }) =>
    Object.fromEntries(packedGains.map(([key, fullScale]) => [key, (ram[key] * 256) / fullScale])),
  'write gains to RAM': writePackedGains,
  'write gains to ROM': writePackedGains,
  'read gain': ({ ram }, { index = 0 }) => {
    const key = gainAt(index)?.key;
    return { index, gain: key ? ram[key] : 0 };
  },
  'write gain to RAM': writeIndexedGain,
  'write gain to ROM': writeIndexedGain,
  'read acceleration': ({ ram }, { index = 0 }) => {
    const key = rateKeys[index];
    return { index, acceleration: key ? ram[key] : 0 };
  },
  // Without an index, one value serves for all four.
  'write acceleration': stores(({ index, acceleration }) =>
    Object.fromEntries(rateKeys.filter((_, at) => at === (index ?? at)).map((key) => [key, acceleration])),
  ),
  'write encoder offset': romProtected(
    'encoder ROM protection',
    echoed(({ rom }, { encoderOffset = 0 }) => Object.assign(rom, { offsetCounts: encoderOffset })),
  ),
  'write position as zero': romProtected('encoder ROM protection', (servo) => {
    servo.rom.offsetCounts = toCounts(servo, servo.rawAngleDeg);
    return { encoderOffset: servo.rom.offsetCounts };
  }),
  'write communication timeout': stores(({ timeout = 0 }) => ({ timeoutMs: timeout })),
  'write id': romProtected(
    'motor ROM protection',
    stores(({ id = 1 }) => ({ id })),
  ),
  // Where all motors share the command's CAN id, the reply names the motor by the CAN id of its other replies.
  'read id': ({ ram, parts }, _, { canId }) => ({ id: canId ? replyCanId(parts.traits.dialect, ram.id) : ram.id }),
  function: echoed((servo, { index = 0, value = 0 }) => functionActions[index]?.(servo, value)),
  'release brake': echoed((servo) => servo.setBrake('released')),
  'lock brake': echoed((servo) => servo.setBrake('locked')),
  off: echoed((servo) => servo.switchOff()),
  stop: echoed((servo) => servo.stop()),
  enable: echoed((servo) => servo.enable()),
  torque: moves(({ current = 0 }) => ({ mode: 'current', target: current })),
  speed: moves(({ speed = 0, maxTorque }) => ({ mode: 'speed', target: speed, maxTorquePercent: maxTorque })),
  'move to': moveTo,
  'move with torque limit': moveTo,
  'move with speed feedforward': moveTo,
  'move with torque feedforward': moveTo,
  'move by': moves((values, { angleDeg }) => toAngle(angleDeg + (values.angle ?? 0), values)),
  'turn to': moves((values, { angleDeg }) => {
    const direction = values.counterClockwise ? -1 : 1;
    // Rounding first keeps a shaft that is already there from making a whole turn.
    const travelDeg = modulo(Math.round(direction * ((values.angle ?? 0) - angleDeg) * 100), 36_000) / 100;
    return toAngle(angleDeg + direction * travelDeg, values);
  }),
  feedforward: moves(
    ({ encoder = 0, speed = 0 }, { parts }) =>
      toAngle((encoder * 360) / parts.countsPerTurn, { maxSpeed: Math.abs(speed) }),
    (servo) => ({ ...readFeedback(servo), encoder: toCounts(servo, servo.angleDeg) }),
  ),
};
