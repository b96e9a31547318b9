import { decodeFields } from '../../../../protocol/stm32-mcp/fields';
import { type Frame, FrameReader, headerCode, parseFrame } from '../../../../protocol/stm32-mcp/frame';
import { type MessageName, messageByCode } from '../../../../protocol/stm32-mcp/messages';
import { commands } from '../../../../protocol/stm32-mcp/names';
import { type RegisterName, registerAt } from '../../../../protocol/stm32-mcp/registers';
import type { Effect } from '../../port';
import { type Stm32Options, toAmperes } from './options';

export interface Stm32Effect extends Effect {
  /** It applies whatever ramp or current reference the drive was last given. */
  readonly replaysTarget?: true;
  /** The duration of the speed ramp that it sets. */
  readonly rampMs?: number;
  /** It starts the motor from IDLE, and stops it from any other state. */
  readonly toggles?: true;
  /** It ends a ramp short of its target. */
  readonly haltsRamp?: true;
  /** It replaces the ramp or current reference that the next start will use. */
  readonly setsTarget?: true;
}

const writes: Stm32Effect = { writes: true };
const starts: Stm32Effect = { moves: true, starts: true, replaysTarget: true };
export const stops: Stm32Effect = { writes: true, stops: true };
const speed = (speedRpm = Number.NaN, rampMs = 0): Stm32Effect => ({ moves: true, setsTarget: true, speedRpm, rampMs });
const current = (currentA: number): Stm32Effect => ({ moves: true, setsTarget: true, currentA });

const registerEffects: Partial<Record<RegisterName, (value: number, options: Stm32Options) => Stm32Effect>> = {
  RAMP_FINAL_SPEED: (value) => speed(value),
  CONTROL_MODE: () => ({ writes: true, setsTarget: true }),
  TORQUE_REF: (value, options) => current(toAmperes(value, options)),
  FLUX_REF: (value, options) => current(toAmperes(value, options)),
  IQ_SPEEDMODE: (value, options) => ({ writes: true, currentA: toAmperes(value, options) }),
  SC_NOMINAL_SPEED: (speedRpm) => ({ writes: true, speedRpm }),
  SC_STARTUP_SPEED: (speedRpm) => ({ writes: true, speedRpm }),
};

const commandEffects: Readonly<Record<number, Stm32Effect>> = {
  [commands.START_MOTOR]: starts,
  [commands.START_STOP]: { ...starts, toggles: true },
  [commands.SC_START]: { moves: true, starts: true },
  [commands.STOP_MOTOR]: stops,
  [commands.SC_STOP]: stops,
  [commands.STOP_RAMP]: { writes: true, haltsRamp: true },
  [commands.ENCODER_ALIGN]: { moves: true },
};

type Rule = (values: number[], options: Stm32Options, payload: Uint8Array) => Stm32Effect;

// Firmware never checks a payload's length and takes what is missing from earlier frames. A missing field is NaN here.
const rules: Partial<Record<MessageName, Rule>> = {
  SET_REG: ([id = Number.NaN], options, payload) => {
    if (Number.isNaN(id)) return speed();
    const register = registerAt(id);
    const [value = Number.NaN] = decodeFields([register], payload.subarray(1));
    return registerEffects[register.name as RegisterName]?.(value, options) ?? writes;
  },
  EXECUTE_CMD: ([id = Number.NaN]) => (Number.isNaN(id) ? starts : (commandEffects[id] ?? writes)),
  SET_RAMP: ([speedRpm, rampMs]) => speed(speedRpm, rampMs),
  SET_REVUP_DATA: ([, speedRpm, torque = Number.NaN], options) => ({
    writes: true,
    speedRpm,
    currentA: toAmperes(torque, options),
  }),
  SET_CURRENT_REF: (references, options) => current(toAmperes(Math.hypot(...references), options)),
  SET_TORQUE_RAMP: ([torque = Number.NaN], options) => current(toAmperes(torque, options)),
  // The target is absolute. The frame does not tell where the shaft is, so the distance is counted from zero.
  SET_POSITION_CMD: ([targetRad = Number.NaN, durationS = Number.NaN]) => ({
    moves: true,
    toPosition: true,
    // A 32-bit float has no more digits, and 90° must not come back as a little more.
    positionDeg: Number(((targetRad * 180) / Math.PI).toPrecision(6)),
    speedRpm: (targetRad / (2 * Math.PI) / durationS) * 60,
  }),
};

/** Undefined for a read. The checksum is ignored: a drive under test may well ignore it too. */
export function frameEffect({ header, payload }: Frame, options: Stm32Options): Stm32Effect | undefined {
  const message = messageByCode.get(headerCode(header));
  if (!message) return writes;
  return rules[message.name as MessageName]?.(decodeFields(message.request, payload), options, payload);
}

/** Every frame that a drive might find in raw bytes: those in sequence, and valid ones at any other offset. */
export function framesWithin(bytes: Uint8Array): Frame[] {
  const inSequence = new FrameReader('requests').push(bytes);
  const atOffsets = [...bytes.keys()].slice(1).flatMap((start) => {
    const end = start + (bytes[start + 1] ?? Infinity) + 3;
    return end <= bytes.length ? [parseFrame(bytes.subarray(start, end))] : [];
  });
  return [...inSequence, ...atOffsets.filter(({ valid }) => valid)];
}
