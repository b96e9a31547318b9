import type { CanFrame } from '../../../../protocol/can';
import type { Command } from '../../../../protocol/myactuator/commands';
import { idCanId } from '../../../../protocol/myactuator/commands';
import {
  decodeCommand,
  decodeFourTorques,
  decodeRequest,
  frameMotorId,
  groupCanId,
  highestId,
  isProtocolFrame,
} from '../../../../protocol/myactuator/messages';
import { functions } from '../../../../protocol/myactuator/names';
import { SpecError } from '../../../base/errors';
import { trimFloatNoise } from '../../../measure/unit';
import type { Effect } from '../../port';
import { type MyActuatorOptions, toShaftRpm, wireRatio } from './options';

const allIds = Array.from({ length: highestId }, (_, index) => index + 1);
/** Reads on V2 that write gains or the acceleration, or move the motor, on another generation. */
const harmfulReads = [0x31, 0x32, 0x34, 0x72];
const unknownEffect: Effect = {
  moves: true,
  rom: true,
  speedRpm: Number.NaN,
  currentA: Number.NaN,
  positionDeg: Number.NaN,
};

export function commandEffect(command: Command, data: Uint8Array, options: MyActuatorOptions): Effect | undefined {
  const { kind, name, replyKind } = command;
  if (kind === 'read') return undefined;
  if (kind === 'rom') return { rom: true };
  if (name === 'stop' || name === 'off') return { writes: true, stops: true };
  if (name === 'reset') return { writes: true, resets: true };
  // With the brake open, a load can turn the shaft.
  if (kind !== 'motion') return name === 'enable' || name === 'release brake' ? { moves: true } : { writes: true };
  const { current, speed, maxSpeed } = decodeRequest(command, data);
  if (current !== undefined) return { moves: true, starts: true, currentA: current };
  // A move to a position with a speed of 0 is as fast as the motor can go.
  const toPosition = maxSpeed !== undefined || replyKind === 'bare';
  const wireDps = toPosition ? (maxSpeed ?? speed) || Infinity : (speed ?? Number.NaN);
  return {
    moves: true,
    starts: true,
    speedRpm: trimFloatNoise(toShaftRpm(wireDps, options)),
    ...(toPosition && { toPosition, positionDeg: trimFloatNoise(targetDeg(command, data, options)) }),
  };
}

/** Of the output shaft. NaN where the frame does not tell it without knowing where the shaft is. */
function targetDeg(command: Command, data: Uint8Array, options: MyActuatorOptions): number {
  const { angle = Number.NaN, encoder } = decodeRequest(command, data);
  if (encoder !== undefined) return (encoder * 360) / options.countsPerTurn / options.gearRatio;
  return command.name === 'move by' || command.name === 'turn to' ? Number.NaN : angle / wireRatio(options);
}

/** The id that a request gives the motor, if it gives one. */
export function decodeNewId(command: Command, data: Uint8Array): number | undefined {
  if (command.kind !== 'rom') return undefined;
  const { id, index, value } = decodeRequest(command, data);
  const changed = command.name === 'function' && index === functions['set id'] ? value : id;
  return changed && allIds.includes(changed) ? changed : undefined;
}

/** The motors that act on a frame. */
export function motorsReached(frame: CanFrame, { dialect }: MyActuatorOptions): readonly number[] {
  if (frame.extended || frame.remote) return [];
  if (frame.id === groupCanId) return dialect === 'v2' ? allIds.slice(0, 4) : allIds;
  if (frame.id === idCanId) return allIds;
  const motor = frameMotorId(frame, 0x140) ?? frameMotorId(frame, 0x400);
  return motor ? [motor] : [];
}

/**
 * What a raw frame may do to each motor that it reaches, as that motor reads it. One that cannot be read may do
 * anything. `bus` is the rig's drives on the same bus.
 */
export function findEffects(
  frame: CanFrame,
  sender: MyActuatorOptions,
  bus: readonly MyActuatorOptions[] = [],
): Effect[] {
  const reached = motorsReached(frame, sender);
  const isV2 = ({ dialect }: MyActuatorOptions): boolean => dialect === 'v2';
  const otherDialect = frame.id === groupCanId && reached.length > 0 && bus.find((one) => isV2(one) !== isV2(sender));
  if (otherDialect) {
    throw new SpecError(
      `A frame on 0x280 is four torques to V2 and a command to V3 and V4, and this bus has both: id ${sender.id} is ${sender.dialect} and id ${otherDialect.id} is ${otherDialect.dialect}. Send each motor a frame of its own.`,
    );
  }
  const effectOn = (motor: number): Effect | undefined => {
    const known = [sender, ...bus].find(({ id }) => id === motor);
    // The gear of a motor that the rig does not name is not known. Its output is no faster than its rotor.
    const options = known ?? { ...sender, gearRatio: 1 };
    if (isV2(options) && frame.id === groupCanId) {
      const currentA = decodeFourTorques(frame.data)[motor - 1];
      return isProtocolFrame(frame)
        ? { writes: true, currentA, ...(currentA !== 0 && { moves: true, starts: true }) }
        : unknownEffect;
    }
    const command = frameMotorId(frame, 0x400) ? undefined : decodeCommand(options.dialect, frame.data);
    if (!command || (!isProtocolFrame(frame) && command.kind !== 'read')) return unknownEffect;
    // With an effect, another drive of the rig is identified first, and one that the rig does not name is left alone.
    if (known !== sender && isV2(options) && harmfulReads.includes(command.code))
      return known ? { writes: true } : { rom: true };
    return commandEffect(command, frame.data, options);
  };
  return reached.flatMap((busId) => {
    const effect = effectOn(busId);
    return effect ? [{ ...effect, busId }] : [];
  });
}
