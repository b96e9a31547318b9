import { command } from '../../../../protocol/alientek/categories';
import { type CrcOrder, encodeFrame, otherOrder } from '../../../../protocol/alientek/frame';
import type { Protocol } from '../../family';
import { findEffects } from './effects';
import { alientekOptions, noTorqueMode, toWireTorque } from './options';
import { parameters } from './parameters';
import { signalFields } from './signals';

export const protocol: Protocol<Uint8Array, typeof alientekOptions> = {
  name: 'alientek',
  title: 'ALIENTEK',
  carries: 'bytes',
  options: alientekOptions,
  signals: signalFields.map(({ name, kind }) => ({ name, kind })),
  findEffects,
  parameters,
  checkTorque({ torqueNm }, { demoCode }) {
    if (demoCode) throw noTorqueMode();
    encodeFrame(command.torque, [toWireTorque(torqueNm)]);
  },
  // A demo's speed may be 200 ms old, even in an answer.
  stopHoldMs: 450,
  neededToStop: ['otherCrcOrder'],
  sim: { examples: ['drivespec sim alientek --tcp 4001 --tachometer-tcp 4002 --set tachometer.teeth=36'] },
  decode: {
    flags: { crcOrder: 'the byte order of the CRC (default: high-first)' },
    examples: ['drivespec decode alientek capture.bin --json'],
    alternatives(options) {
      const crcOrder = otherOrder((options.crcOrder ?? 'high-first') as CrcOrder);
      const direction = options.direction === 'to-drive' ? 'from-drive' : 'to-drive';
      return [{ crcOrder }, { direction }, { direction, crcOrder }];
    },
  },
};
