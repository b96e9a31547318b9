import { maxPayload } from '../../../protocol/stm32-mcp/frame';
import type { Feature } from '../../../protocol/stm32-mcp/registers';

export const features = [
  'pll-observer',
  'cordic-observer',
  'flux-weakening',
  'feed-forward',
  'pfc',
  'dac',
] as const satisfies readonly Feature[];

/** Everything in which one firmware differs from another. */
export interface Traits {
  readonly name: string;
  readonly version: readonly [major: number, minor: number, patch: number];
  readonly asciiVersion: boolean;
  readonly sensor: 'observer' | 'encoder' | 'hall';
  /** The default of the `features` setting. */
  readonly features: readonly Feature[];
  readonly hasRevUp: boolean;
  /** Speeds are 16-bit multiples of this. Undefined: any whole rpm. */
  readonly speedStepRpm: number | undefined;
  readonly bootSpeedRpm: number;
  readonly speedKiDivisor: number;
  /** From the first byte of a frame. */
  readonly receiveTimeoutMs: number | undefined;
  readonly maxPayload: number;
  /** What becomes of bytes that the receiver has no room or no time for: NACK OVERRUN, or silent loss. */
  readonly reportsOverrun: boolean;
  /** Otherwise the bytes that a payload lacks are those of earlier frames. */
  readonly refusesShortPayload: boolean;
  /** Whose list of registers, widths, commands and refusals holds. */
  readonly catalogue: 'manual' | 'firmware';
  /** Whether a START that comes during a stop is kept until the drive is idle. */
  readonly keepsEarlyStart: boolean;
  /** Whether a STOP also cancels the start that an encoder alignment has postponed. */
  readonly stopCancelsRestart: boolean;
  /** Whether references take effect as they are written, rather than at a later step of RUN. */
  readonly immediateReferences: boolean;
}

const manual: Traits = {
  name: 'manual',
  version: [5, 4, 5],
  asciiVersion: false,
  sensor: 'hall',
  features,
  hasRevUp: true,
  speedStepRpm: undefined,
  bootSpeedRpm: 1800,
  speedKiDivisor: 512,
  receiveTimeoutMs: 25,
  maxPayload,
  reportsOverrun: true,
  refusesShortPayload: true,
  catalogue: 'manual',
  keepsEarlyStart: true,
  stopCancelsRestart: true,
  immediateReferences: true,
};

const sensorless: Traits = {
  name: 'mcsdk-5.4',
  version: [5, 4, 5],
  asciiVersion: true,
  sensor: 'observer',
  features: ['pll-observer', 'dac'],
  hasRevUp: true,
  speedStepRpm: 6,
  bootSpeedRpm: 1800,
  speedKiDivisor: 16384,
  receiveTimeoutMs: undefined,
  maxPayload: maxPayload - 1,
  reportsOverrun: false,
  refusesShortPayload: false,
  catalogue: 'firmware',
  keepsEarlyStart: false,
  stopCancelsRestart: false,
  immediateReferences: false,
};

const encoder: Traits = {
  ...sensorless,
  name: 'mcsdk-5.4-encoder',
  version: [5, 4, 2],
  sensor: 'encoder',
  features: ['dac'],
  hasRevUp: false,
  bootSpeedRpm: 2532,
  speedKiDivisor: 2048,
};

export const firmwares: readonly Traits[] = [manual, sensorless, encoder];
