import type { CanFrame } from '../../../protocol/can';
import type { Command } from '../../../protocol/myactuator/commands';
import type { Parts } from '../defect';
import type { Traits } from './generations';
import type { MyActuatorValues } from './settings';

/** A command that is meant for this motor. Its share of 0x280's four torques arrives as `torque`. */
export interface Received {
  readonly command: Command;
  readonly data: Uint8Array;
  /** The CAN id that the reply goes out on. */
  readonly replyId: number;
}

export type RequestHandler = (request: Received) => CanFrame | undefined;

export interface MyActuatorParts extends Parts {
  readonly settings: MyActuatorValues;
  readonly traits: Traits;
  readonly gearRatio: number;
  /** For one turn of whichever shaft the dialect refers to. */
  readonly countsPerTurn: number;
  /** Stands between the CAN controller and the firmware, and so sees every request and its reply. */
  readonly intercept: (firmware: RequestHandler) => RequestHandler;
}
