import { lookUpName, type Names } from '../numbers';

/** The values of STATUS. */
export const states = {
  IDLE: 0,
  IDLE_ALIGNMENT: 1,
  ALIGNMENT: 2,
  IDLE_START: 3,
  START: 4,
  START_RUN: 5,
  RUN: 6,
  ANY_STOP: 7,
  STOP: 8,
  STOP_IDLE: 9,
  FAULT_NOW: 10,
  FAULT_OVER: 11,
  ICLWAIT: 12,
  ALIGN_CHARGE_BOOT_CAP: 13,
  ALIGN_OFFSET_CALIB: 14,
  ALIGN_CLEAR: 15,
  CHARGE_BOOT_CAP: 16,
  OFFSET_CALIB: 17,
  CLEAR: 18,
  SWITCH_OVER: 19,
  WAIT_STOP_MOTOR: 20,
} as const;

/** The bits of each half of FLAGS: the low half is latched, the high half is present now. */
export const faultBits = {
  FOC_DURATION: 0x01,
  OVER_VOLTAGE: 0x02,
  UNDER_VOLTAGE: 0x04,
  OVER_TEMPERATURE: 0x08,
  START_UP: 0x10,
  SPEED_FEEDBACK: 0x20,
  OVER_CURRENT: 0x40,
  SOFTWARE_ERROR: 0x80,
} as const;

export const controlModes = { TORQUE: 0, SPEED: 1 } as const;

/** Codes 4 and 6 are declared by the firmware but never sent. */
export const nackCodes = {
  BAD_FRAME_ID: 0x01,
  SET_READ_ONLY: 0x02,
  GET_WRITE_ONLY: 0x03,
  WRONG_SET: 0x05,
  WRONG_CMD: 0x07,
  OVERRUN: 0x08,
  TIMEOUT: 0x09,
  BAD_CRC: 0x0a,
  BAD_MOTOR_SELECTED: 0x0b,
  MP_NOT_ENABLED: 0x0c,
} as const;

/** RESET, PING, SC_START and SC_STOP are in the firmware but not in the manual. */
export const commands = {
  START_MOTOR: 0x01,
  STOP_MOTOR: 0x02,
  STOP_RAMP: 0x03,
  RESET: 0x04,
  PING: 0x05,
  START_STOP: 0x06,
  FAULT_ACK: 0x07,
  ENCODER_ALIGN: 0x08,
  IQDREF_CLEAR: 0x09,
  PFC_ENABLE: 0x0a,
  PFC_DISABLE: 0x0b,
  PFC_FAULT_ACK: 0x0c,
  SC_START: 0x0d,
  SC_STOP: 0x0e,
} as const;

/** The names of the bits set in one half of FLAGS. A bit with no name is kept, in hex. */
export function faultNames(half: number): string[] {
  const bits = Array.from({ length: 16 }, (_, index) => 1 << index);
  return bits.filter((bit) => half & bit).map((bit) => lookUpName(faultBits, bit));
}

/** The registers whose values have names. */
export const valueNames: Readonly<Record<string, Names | undefined>> = { STATUS: states, CONTROL_MODE: controlModes };
