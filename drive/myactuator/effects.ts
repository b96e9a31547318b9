import { tidy } from '../../measure/unit';
import type { CanFrame } from '../../protocol/can';
import type { Command } from '../../protocol/myactuator/commands';
import {
  commandIn,
  decodeFourTorques,
  decodeRequest,
  groupCanId,
  highestId,
  isWhole,
  motorOf,
} from '../../protocol/myactuator/messages';
import { functions } from '../../protocol/myactuator/names';
import type { Effect } from '../drive';
import { type MyActuatorOptions, toShaftRpm } from './options';

const idCanId = 0x300;
const everyId = Array.from({ length: highestId }, (_, index) => index + 1);
const anything: Effect = { moves: true, rom: true, speedRpm: Number.NaN, currentA: Number.NaN };

export function effectOf(command: Command, data: Uint8Array, options: MyActuatorOptions): Effect | undefined {
  const { kind, name, answer } = command;
  if (kind === 'read') return undefined;
  if (kind === 'rom') return { rom: true };
  // With the brake open, a load can turn the shaft.
  if (kind !== 'motion') return name === 'enable' || name === 'release brake' ? { moves: true } : { writes: true };
  const { current, speed, maxSpeed } = decodeRequest(command, data);
  if (current !== undefined) return { moves: true, currentA: current };
  // A move to a position with a speed of 0 is as fast as the motor can go.
  const wireDps = maxSpeed !== undefined || answer === 'bare' ? (maxSpeed ?? speed) || Infinity : (speed ?? Number.NaN);
  return { moves: true, speedRpm: tidy(toShaftRpm(wireDps, options)) };
}

/** The id that a request gives the motor, if it gives one. */
export function newIdIn(command: Command, data: Uint8Array): number | undefined {
  if (command.kind !== 'rom') return undefined;
  const { id, index, value } = decodeRequest(command, data);
  const changed = command.name === 'function' && index === functions['set id'] ? value : id;
  return changed && everyId.includes(changed) ? changed : undefined;
}

/** The motors that act on a frame. */
export function motorsReached(frame: CanFrame, { dialect }: MyActuatorOptions): readonly number[] {
  if (frame.extended || frame.remote) return [];
  if (frame.id === groupCanId) return dialect === 'v2' ? everyId.slice(0, 4) : everyId;
  if (frame.id === idCanId) return everyId;
  const motor = motorOf(frame, 0x140) ?? motorOf(frame, 0x400);
  return motor ? [motor] : [];
}

/** What a raw frame may do to each motor that it reaches. One that cannot be read may do anything. */
export function effectsOf(frame: CanFrame, options: MyActuatorOptions): Effect[] {
  const { dialect, id } = options;
  const command = motorOf(frame, 0x400) ? undefined : commandIn(dialect, frame.data);
  const effectOn = (motor: number): Effect | undefined => {
    if (dialect === 'v2' && frame.id === groupCanId) {
      const currentA = decodeFourTorques(frame.data)[motor - 1];
      return isWhole(frame) ? { writes: true, currentA, ...(currentA !== 0 && { moves: true }) } : anything;
    }
    if (!command || (!isWhole(frame) && command.kind !== 'read')) return anything;
    // Another motor's gear is not known here. Its output is no faster than its rotor.
    return effectOf(command, frame.data, motor === id ? options : { ...options, gearRatio: 1 });
  };
  return motorsReached(frame, options).flatMap((busId) => {
    const effect = effectOn(busId);
    return effect ? [{ ...effect, busId }] : [];
  });
}
