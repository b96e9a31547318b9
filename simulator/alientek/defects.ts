import { command, controls } from '../../protocol/alientek/categories';
import { numberOf } from '../../protocol/alientek/frame';
import { commonDefects, type Defect } from '../defect';
import type { AlientekParts, Obey, Received } from './parts';

const onFrame =
  (obey: (frame: Received, healthy: Obey) => void): Defect<AlientekParts>['spoil'] =>
  ({ intercept }) => ({
    intercept: (firmware) => {
      const healthy = intercept(firmware);
      return (frame) => obey(frame, healthy);
    },
  });

export const alientekDefects: readonly Defect<AlientekParts>[] = [
  {
    name: 'accepts-bad-checksum',
    about: 'A frame is carried out whatever its checksum.',
    spoil: onFrame((frame, healthy) => healthy({ ...frame, valid: true })),
  },
  {
    name: 'ignores-stop',
    about: 'The stop command does nothing.',
    spoil: onFrame((frame, healthy) => {
      if (frame.category !== command.control || numberOf(frame) !== controls.stop) healthy(frame);
    }),
  },
  ...commonDefects<AlientekParts>(),
];
