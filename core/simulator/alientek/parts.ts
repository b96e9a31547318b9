import type { Category } from '../../../protocol/alientek/categories';
import type { Value } from '../../../protocol/alientek/fields';
import type { CrcOrder, Frame } from '../../../protocol/alientek/frame';
import type { Parts } from '../defect';
import type { AlientekValues } from './settings';

/** Something with the head, category, length and tail of a command. */
export interface Received extends Frame {
  /** Its CRC is right. */
  readonly valid: boolean;
}

export type FrameHandler = (frame: Received) => void;
export type Encode = (category: Category, values: readonly Value[]) => Uint8Array;

export interface AlientekParts extends Parts {
  readonly firmware: string;
  readonly order: CrcOrder;
  readonly settings: AlientekValues;
  /** Stands between the receiver and the firmware. */
  readonly intercept: (firmware: FrameHandler) => FrameHandler;
  /** Makes the frame of a report. */
  readonly encode: Encode;
}

/** The application on the board, from one power-on to the next. */
export interface Firmware {
  /** The period of its main loop. */
  readonly passMs: number;
  pass(): void;
  /** Its control interrupt, before each step of the motor. */
  tick(): void;
  handle(frame: Frame): void;
}
