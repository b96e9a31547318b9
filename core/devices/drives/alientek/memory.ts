import type { AlientekPort } from './options';

/** What is known of one drive, from one scenario to the next. */
export interface Memory {
  /** The drive's CRC order is not the rig file's. */
  otherCrcOrder: boolean;
  answersGetAll: boolean;
  /** It has never given its state, and so has been sent nothing that could move it. */
  reportsNoState?: boolean;
  /** The last fault frame. ALIENTEK's own firmware never sends one. */
  faultBits?: number;
  /** Known once the firmware has had its chance to send a fault frame. */
  motorType?: number;
  /** The run command has been seen to work, and no other control command has gone out since. */
  started: boolean;
  /** How many brake commands have gone out since the last command that could move the motor. */
  brakes: number;
  /** The speed set-point, which cannot be read back. */
  speedRpm?: number;
}

export function portMemory(port: AlientekPort): Memory {
  return port.memory<Memory>(() => ({ otherCrcOrder: false, answersGetAll: false, started: false, brakes: 0 }));
}
