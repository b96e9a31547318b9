import type { Parts } from '../defect';
import type { Traits } from './firmwares';
import type { Stm32Values } from './settings';

/** A frame as the receiver hands it on. */
export interface Received {
  readonly header: number;
  readonly length: number;
  /** The whole receive buffer: past `length` it holds what earlier frames left. */
  readonly buffer: Uint8Array;
  /** Whether the checksum is right. */
  readonly valid: boolean;
}

/** Gives the bytes of the reply. */
export type RequestHandler = (frame: Received) => Uint8Array;

export interface Stm32Parts extends Parts {
  readonly settings: Stm32Values;
  readonly traits: Traits;
  /** The current that reads 32767 s16A. */
  readonly fullScaleA: number;
  /** What the speed loop does for a gain of 1 in its registers. */
  readonly speedLoopGain: number;
  /** Stands between the receiver and the firmware, and so sees every request and its reply. */
  readonly intercept: (firmware: RequestHandler) => RequestHandler;
}
