import { type Category, command, controls, pids, report, states } from '../../../protocol/alientek/categories';
import type { Value } from '../../../protocol/alientek/fields';
import { decodeNumber, decodeValues, packFrame } from '../../../protocol/alientek/frame';
import { commonDefect, commonDefects, weakPhaseFactor, wrongSpeedScale } from '../common-defects';
import { type Defect, withSettings } from '../defect';
import type { AlientekParts, FrameHandler, Received } from './parts';

type ApplyDefect = Defect<AlientekParts>['apply'];

const onFrame =
  (wrapper: (frame: Received, healthy: FrameHandler) => void): ApplyDefect =>
  ({ intercept }) => ({
    intercept: (firmware) => {
      const healthy = intercept(firmware);
      return (frame) => wrapper(frame, healthy);
    },
  });

const drops = (matches: (frame: Received) => boolean): ApplyDefect =>
  onFrame((frame, healthy) => matches(frame) || healthy(frame));

const ignores = (control: number): ApplyDefect =>
  drops((frame) => frame.category === command.control && decodeNumber(frame) === control);

/** The firmware does not look at the CRC again. */
const createFrame = (category: Category, values: readonly Value[], valid = true): Received => ({
  category,
  bytes: packFrame(category, values, 'high-first'),
  valid,
});

const onSpeed = (change: (rpm: number) => number): ApplyDefect =>
  onFrame((frame, healthy) =>
    healthy(
      frame.category === command.speed
        ? createFrame(command.speed, [Math.trunc(change(decodeNumber(frame)))], frame.valid)
        : frame,
    ),
  );

const misreports =
  (wrong: Category, change: (...values: number[]) => Value[]): ApplyDefect =>
  ({ encode }) => ({
    encode: (category, values) => encode(category, category === wrong ? change(...values.map(Number)) : values),
  });

const setsGains = ({ category }: Received): boolean => pids.some(({ set }) => set === category);
const followsManual = ({ firmware }: AlientekParts): boolean => firmware === 'manual';

/** Once the drive has reported an error, each frame from the host comes with a stop, which clears it. */
const clearsItself: ApplyDefect = (parts) => {
  let tripped = false;
  return {
    ...onFrame((frame, healthy) => {
      if (tripped) healthy(createFrame(command.control, [controls.stop]));
      healthy(frame);
    })(parts),
    encode(category, values) {
      if (category === report.state) tripped = values[0] === states.error;
      return parts.encode(category, values);
    },
  };
};

export const alientekDefects: readonly Defect<AlientekParts>[] = [
  { ...commonDefect('accepts-bad-checksum'), apply: onFrame((frame, healthy) => healthy({ ...frame, valid: true })) },
  {
    ...commonDefect('wrong-reply-checksum'),
    apply: ({ encode }) => ({
      encode: (category, values) =>
        encode(category, values).map((byte, at, { length }) => (at === length - 2 ? ~byte : byte)),
    }),
  },
  {
    ...commonDefect('swapped-bytes'),
    apply: misreports(report.speed, (rpm = 0) => [Buffer.from(Int16Array.of(Math.round(rpm)).buffer).readInt16BE()]),
  },
  { ...commonDefect('drops-gain-writes'), apply: drops(setsGains) },
  {
    ...commonDefect('swapped-gains'),
    apply: onFrame((frame, healthy) => {
      if (!setsGains(frame) || !decodeValues(frame).every(Number.isFinite)) return healthy(frame);
      const [p = 0, i = 0, d = 0] = decodeValues(frame);
      healthy(createFrame(frame.category, [i, p, d], frame.valid));
    }),
  },
  { ...commonDefect('wrong-speed-scale'), apply: onSpeed((rpm) => rpm * wrongSpeedScale) },
  { ...commonDefect('no-reverse'), apply: onSpeed((rpm) => Math.min(Math.abs(rpm), 2 ** 15 - 1)) },
  {
    ...commonDefect('ignores-stop'),
    only: (parts) => followsManual(parts) || parts.settings.demo !== 'dc-speed',
    apply: ignores(controls.stop),
  },
  {
    ...commonDefect('ignores-brake'),
    only: (parts) => followsManual(parts) || parts.settings.demo !== 'dc-position',
    apply: ignores(controls.brake),
  },
  {
    name: 'ignores-mode',
    about: 'The drive stays in speed mode, even if torque mode is selected.',
    only: followsManual,
    apply: drops(({ category }) => category === command.mode),
  },
  {
    name: 'dead-hall-sensor',
    about: 'One Hall sensor stays low, so half of the six states never come.',
    only: followsManual,
    apply: misreports(report.position, (hall = 0, count = 0) => [hall & 6, count]),
  },
  {
    name: 'swapped-hall-sensors',
    about: 'Two Hall sensors are swapped, so the sequence runs backwards.',
    only: followsManual,
    apply: misreports(report.position, (hall = 0, count = 0) => [
      (hall & 4) | ((hall & 1) << 1) | ((hall & 2) >> 1),
      count,
    ]),
  },
  {
    ...commonDefect('unbalanced-phases'),
    apply: misreports(report.currents, (u = 0, v = 0, w = 0) => [u, v * weakPhaseFactor, w]),
  },
  {
    name: 'frozen-encoder',
    about: 'The encoder count stays at 0.',
    apply: misreports(report.position, (hall = 0) => [hall, 0]),
  },
  { ...commonDefect('fault-does-not-latch'), only: followsManual, apply: clearsItself },
  {
    name: 'no-over-speed-trip',
    about: 'A runaway motor is no over-speed fault.',
    only: followsManual,
    apply: withSettings<AlientekParts>(() => ({ overSpeed: Infinity })),
  },
  ...commonDefects<AlientekParts>({ trips: followsManual, powerMeter: followsManual }),
];
