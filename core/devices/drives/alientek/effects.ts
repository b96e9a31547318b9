import { type Category, command, controls } from '../../../../protocol/alientek/categories';
import { crcMatches, crcOrders, decodeNumber, type Frame, findFrames } from '../../../../protocol/alientek/frame';
import type { Effect } from '../../port';
import type { AlientekOptions } from './options';

type Rule = (value: number, options: AlientekOptions) => Effect;

const writes: Effect = { writes: true };
const scaled = (counts: number, perCount = Number.NaN): number => (counts === 0 ? 0 : counts * perCount);
const current: Rule = (counts, { currentPerCount }) => ({ moves: true, currentA: scaled(counts, currentPerCount) });

const rules = new Map<Category, Rule>([
  [
    command.control,
    (code, { startSpeed }) =>
      code === controls.stop || code === controls.brake
        ? { writes: true, stops: true }
        : { moves: true, starts: true, speedRpm: startSpeed },
  ],
  [command.mode, () => ({ moves: true })],
  [command.speed, (speedRpm) => ({ moves: true, speedRpm })],
  // The protocol does not tell what current a torque or a voltage takes. The rig watches the one that flows.
  [command.torque, (torqueNm) => ({ moves: true, torqueNm })],
  [command.voltage, () => ({ moves: true })],
  [command.frequency, (counts, { speedPerCount }) => ({ moves: true, speedRpm: scaled(counts, speedPerCount) })],
  [command.ifCurrent, current],
  [command.dCurrent, current],
  [command.qCurrent, current],
]);

/** Undefined for a read. */
export function frameEffect(frame: Frame, options: AlientekOptions): Effect | undefined {
  if (frame.category === command.getAll) return undefined;
  return rules.get(frame.category)?.(decodeNumber(frame), options) ?? writes;
}

/** Whether the frame's CRC is valid in either byte order. */
export function hasValidCrc({ bytes }: Frame): boolean {
  return crcOrders.some((order) => crcMatches(bytes, 0, bytes.length, order));
}

export function isControl(frame: Frame, code: number): boolean {
  return frame.category === command.control && decodeNumber(frame) === code;
}

/** The effects of frames at any offset, whatever their CRC: a drive under test may ignore it. */
export function findEffects(bytes: Uint8Array, options: AlientekOptions): Effect[] {
  const frames = findFrames(bytes, 'to-drive');
  const effects = frames.flatMap((frame) => frameEffect(frame, options) ?? []);
  const onlyFrames = frames.reduce((sum, frame) => sum + frame.bytes.length, 0) === bytes.length;
  return onlyFrames ? effects : [...effects, writes];
}
