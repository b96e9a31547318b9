import type { NumberType } from '../numbers';
import { hexNumber } from '../numbers';

/** `D` is a source for the DAC outputs, which can be neither read nor written. `-` is no access at all. */
export type Access = 'R' | 'W' | 'RW' | 'D' | '-';

/** An option of the firmware's build. A register that needs one exists only where it was built in. */
export type Feature =
  | 'pll-observer'
  | 'cordic-observer'
  | 'flux-weakening'
  | 'dac'
  | 'feed-forward'
  | 'pfc'
  | 'hf-injection'
  | 'profiler'
  | 'position-control';

export interface Register {
  readonly id: number;
  readonly name: string;
  /** As real firmware sends it. */
  readonly type: NumberType;
  readonly manualType: NumberType;
  readonly unit: string;
  /** `-` for a register that the manual does not list. */
  readonly manualAccess: Access;
  readonly firmwareAccess: Access;
  readonly feature?: Feature;
}

type Row = readonly [
  id: number,
  name: string,
  type: NumberType,
  unit: string,
  manual: Access,
  firmware: Access,
  feature?: Feature,
];

const rows = [
  [0x00, 'TARGET_MOTOR', 'u8', '', 'RW', 'RW'],
  [0x01, 'FLAGS', 'u32', '', 'R', 'R'],
  [0x02, 'STATUS', 'u8', '', 'R', 'R'],
  [0x03, 'CONTROL_MODE', 'u8', '', 'RW', 'RW'],
  [0x04, 'SPEED_REF', 's32', 'rpm', 'R', 'R'],
  [0x05, 'SPEED_KP', 's16', 's16A/speed unit', 'RW', 'RW'],
  [0x06, 'SPEED_KI', 's16', 's16A/speed unit', 'RW', 'RW'],
  [0x07, 'SPEED_KD', 's16', 's16A/speed unit', 'RW', 'RW'],
  [0x08, 'TORQUE_REF', 's16', 's16A', 'RW', 'RW'],
  [0x09, 'TORQUE_KP', 's16', 's16V/s16A', 'RW', 'RW'],
  [0x0a, 'TORQUE_KI', 's16', 's16V/s16A', 'RW', 'RW'],
  [0x0b, 'TORQUE_KD', 's16', 's16V/s16A', 'RW', 'RW'],
  [0x0c, 'FLUX_REF', 's16', 's16A', 'RW', 'RW'],
  [0x0d, 'FLUX_KP', 's16', 's16V/s16A', 'RW', 'RW'],
  [0x0e, 'FLUX_KI', 's16', 's16V/s16A', 'RW', 'RW'],
  [0x0f, 'FLUX_KD', 's16', 's16V/s16A', 'RW', 'RW'],
  [0x10, 'OBSERVER_C1', 's16', '', 'RW', 'RW', 'pll-observer'],
  [0x11, 'OBSERVER_C2', 's16', '', 'RW', 'RW', 'pll-observer'],
  [0x12, 'OBSERVER_CR_C1', 's16', '', 'RW', 'R', 'cordic-observer'],
  [0x13, 'OBSERVER_CR_C2', 's16', '', 'RW', 'R', 'cordic-observer'],
  [0x14, 'PLL_KI', 's16', 'dpp/s16V', 'RW', 'RW', 'pll-observer'],
  [0x15, 'PLL_KP', 's16', 'dpp/s16V', 'RW', 'RW', 'pll-observer'],
  [0x16, 'FLUXWK_KP', 's16', 's16A/(s16V²)', 'RW', 'RW', 'flux-weakening'],
  [0x17, 'FLUXWK_KI', 's16', 's16A/(s16V²)', 'RW', 'RW', 'flux-weakening'],
  [0x18, 'FLUXWK_BUS', 'u16', '%', 'RW', 'RW', 'flux-weakening'],
  [0x19, 'BUS_VOLTAGE', 'u16', 'V', 'R', 'R'],
  [0x1a, 'HEATS_TEMP', 's16', '°C', 'R', 'R'],
  [0x1b, 'MOTOR_POWER', 's16', 'W', 'R', 'R'],
  [0x1c, 'DAC_OUT1', 'u8', '', 'RW', 'RW', 'dac'],
  [0x1d, 'DAC_OUT2', 'u8', '', 'RW', 'RW', 'dac'],
  [0x1e, 'SPEED_MEAS', 's32', 'rpm', 'R', 'R'],
  [0x1f, 'TORQUE_MEAS', 's16', 's16A', 'R', 'R'],
  [0x20, 'FLUX_MEAS', 's16', 's16A', 'R', 'R'],
  [0x21, 'FLUXWK_BUS_MEAS', 'u16', '%', 'R', 'R', 'flux-weakening'],
  [0x22, 'RUC_STAGE_NBR', 'u8', '', 'R', 'R'],
  [0x23, 'I_A', 's16', 's16A', 'D', '-'],
  [0x24, 'I_B', 's16', 's16A', 'D', '-'],
  [0x25, 'I_ALPHA', 's16', 's16A', 'D', '-'],
  [0x26, 'I_BETA', 's16', 's16A', 'D', '-'],
  [0x27, 'I_Q', 's16', 's16A', 'D', '-'],
  [0x28, 'I_D', 's16', 's16A', 'D', '-'],
  [0x29, 'I_Q_REF', 's16', 's16A', 'D', '-'],
  [0x2a, 'I_D_REF', 's16', 's16A', 'D', '-'],
  [0x2b, 'V_Q', 's16', 's16V', 'D', '-'],
  [0x2c, 'V_D', 's16', 's16V', 'D', '-'],
  [0x2d, 'V_ALPHA', 's16', 's16V', 'D', '-'],
  [0x2e, 'V_BETA', 's16', 's16V', 'D', '-'],
  [0x2f, 'MEAS_EL_ANGLE', 's16', 's16degree', 'D', '-'],
  [0x30, 'MEAS_ROT_SPEED', 's16', 's16speed', 'D', '-'],
  [0x31, 'OBS_EL_ANGLE', 's16', 's16degree', 'D', '-'],
  [0x32, 'OBS_ROT_SPEED', 's16', 's16speed', 'D', '-'],
  [0x33, 'OBS_I_ALPHA', 's16', 's16A', 'D', '-'],
  [0x34, 'OBS_I_BETA', 's16', 's16A', 'D', '-'],
  [0x35, 'OBS_BEMF_ALPHA', 's16', 's16V', 'D', '-'],
  [0x36, 'OBS_BEMF_BETA', 's16', 's16V', 'D', '-'],
  [0x37, 'OBS_CR_EL_ANGLE', 's16', 's16degree', 'D', '-'],
  [0x38, 'OBS_CR_ROT_SPEED', 's16', 's16speed', 'D', '-'],
  [0x39, 'OBS_CR_I_ALPHA', 's16', 's16A', 'D', '-'],
  [0x3a, 'OBS_CR_I_BETA', 's16', 's16A', 'D', '-'],
  [0x3b, 'OBS_CR_BEMF_ALPHA', 's16', 's16V', 'D', '-'],
  [0x3c, 'OBS_CR_BEMF_BETA', 's16', 's16V', 'D', '-'],
  [0x3d, 'DAC_USER1', 's16', '', 'D', '-'],
  [0x3e, 'DAC_USER2', 's16', '', 'D', '-'],
  [0x3f, 'MAX_APP_SPEED', 'u32', 'rpm', 'R', '-'],
  [0x40, 'MIN_APP_SPEED', 'u32', 'rpm', 'R', '-'],
  [0x41, 'IQ_SPEEDMODE', 's16', 's16A', 'W', 'RW'],
  [0x42, 'EST_BEMF_LEVEL', 's16', 's16V²', 'R', '-', 'pll-observer'],
  [0x43, 'OBS_BEMF_LEVEL', 's16', 's16V²', 'R', '-', 'pll-observer'],
  [0x44, 'EST_CR_BEMF_LEVEL', 's16', 's16V²', 'R', '-', 'cordic-observer'],
  [0x45, 'OBS_CR_BEMF_LEVEL', 's16', 's16V²', 'R', '-', 'cordic-observer'],
  [0x46, 'FF_1Q', 's32', '', 'RW', 'RW', 'feed-forward'],
  [0x47, 'FF_1D', 's32', '', 'RW', 'RW', 'feed-forward'],
  [0x48, 'FF_2', 's32', '', 'RW', 'RW', 'feed-forward'],
  [0x49, 'FF_VQ', 's16', 's16V', 'R', 'R', 'feed-forward'],
  [0x4a, 'FF_VD', 's16', 's16V', 'R', 'R', 'feed-forward'],
  [0x4b, 'FF_VQ_PIOUT', 's16', 's16V/s16A', 'R', 'R', 'feed-forward'],
  [0x4c, 'FF_VD_PIOUT', 's16', 's16V/s16A', 'R', 'R', 'feed-forward'],
  [0x4d, 'PFC_STATUS', 's8', '', 'R', 'R', 'pfc'],
  [0x4e, 'PFC_FAULTS', 'u32', '', 'R', 'R', 'pfc'],
  [0x4f, 'PFC_DCBUS_REF', 's16', 'V', 'RW', 'RW', 'pfc'],
  [0x50, 'PFC_DCBUS_MEAS', 's16', 'V', 'R', 'R', 'pfc'],
  [0x51, 'PFC_ACBUS_FREQ', 's16', '0.1 Hz', 'R', 'R', 'pfc'],
  [0x52, 'PFC_ACBUS_RMS', 's16', 'V', 'R', 'R', 'pfc'],
  [0x53, 'PFC_I_KP', 's16', 's16V/s16A', 'RW', 'RW', 'pfc'],
  [0x54, 'PFC_I_KI', 's16', 's16V/s16A', 'RW', 'RW', 'pfc'],
  [0x55, 'PFC_I_KD', 's16', 's16V/s16A', 'RW', 'RW', 'pfc'],
  [0x56, 'PFC_V_KP', 's16', 's16A/V', 'RW', 'RW', 'pfc'],
  [0x57, 'PFC_V_KI', 's16', 's16A/V', 'RW', 'RW', 'pfc'],
  [0x58, 'PFC_V_KD', 's16', 's16A/V', 'RW', 'RW', 'pfc'],
  [0x59, 'PFC_STARTUP_DURATION', 's16', 'ms', 'RW', 'RW', 'pfc'],
  [0x5a, 'PFC_ENABLED', 's8', '', 'R', 'R', 'pfc'],
  [0x5b, 'RAMP_FINAL_SPEED', 's32', 'rpm', 'RW', 'RW'],
  [0x5c, 'RAMP_DURATION', 's16', '', '-', '-'],
  [0x5d, 'HFI_EL_ANGLE', 's16', '', '-', 'R', 'hf-injection'],
  [0x5e, 'HFI_ROT_SPEED', 's16', '', '-', 'R', 'hf-injection'],
  [0x5f, 'HFI_CURRENT', 's16', '', '-', 'R', 'hf-injection'],
  [0x60, 'HFI_INIT_ANG_PLL', 's16', '', '-', 'R', 'hf-injection'],
  [0x61, 'HFI_INIT_ANG_SAT_DIFF', 's16', '', '-', 'RW', 'hf-injection'],
  [0x62, 'HFI_PI_PLL_KP', 's16', '', '-', '-'],
  [0x63, 'HFI_PI_PLL_KI', 's16', '', '-', '-'],
  [0x64, 'HFI_PI_TRACK_KP', 's16', '', '-', 'RW', 'hf-injection'],
  [0x65, 'HFI_PI_TRACK_KI', 's16', '', '-', 'RW', 'hf-injection'],
  [0x66, 'SC_CHECK', 'u8', '', '-', 'R', 'profiler'],
  [0x67, 'SC_STATE', 'u8', '', '-', 'R', 'profiler'],
  [0x68, 'SC_RS', 's32', '', '-', 'R', 'profiler'],
  [0x69, 'SC_LS', 's32', '', '-', 'R', 'profiler'],
  [0x6a, 'SC_KE', 's32', '', '-', 'R', 'profiler'],
  [0x6b, 'SC_VBUS', 's32', '', '-', 'R', 'profiler'],
  [0x6c, 'SC_MEAS_NOMINALSPEED', 's32', 'rpm', '-', 'R', 'profiler'],
  [0x6d, 'SC_STEPS', 'u8', '', '-', 'R', 'profiler'],
  [0x6e, 'SPEED_KP_DIV', 'u16', '', 'R', 'R'],
  [0x6f, 'SPEED_KI_DIV', 'u16', '', 'R', 'R'],
  [0x70, 'UID', 'u32', '', '-', 'R'],
  [0x71, 'HWTYPE', 's16', '', '-', '-'],
  [0x72, 'CTRBDID', 'u16', '', 'R', 'R'],
  [0x73, 'PWBDID', 'u16', '', 'R', 'R'],
  [0x74, 'SC_PP', 'u8', '', '-', 'RW', 'profiler'],
  [0x75, 'SC_CURRENT', 's32', '', '-', 'RW', 'profiler'],
  [0x76, 'SC_SPDBANDWIDTH', 's32', '', '-', 'RW', 'profiler'],
  [0x77, 'SC_LDLQRATIO', 's32', '', '-', 'RW', 'profiler'],
  [0x78, 'SC_NOMINAL_SPEED', 's32', 'rpm', '-', 'RW', 'profiler'],
  [0x79, 'SC_CURRBANDWIDTH', 's32', '', '-', 'RW', 'profiler'],
  [0x7a, 'SC_J', 's32', '', '-', 'R', 'profiler'],
  [0x7b, 'SC_F', 's32', '', '-', 'R', 'profiler'],
  [0x7c, 'SC_MAX_CURRENT', 's32', '', '-', 'R', 'profiler'],
  [0x7d, 'SC_STARTUP_SPEED', 's32', 'rpm', '-', 'RW', 'profiler'],
  [0x7e, 'SC_STARTUP_ACC', 's32', '', '-', 'RW', 'profiler'],
  [0x7f, 'SC_PWM_FREQUENCY', 's32', '', '-', 'R', 'profiler'],
  [0x80, 'SC_FOC_REP_RATE', 'u8', '', '-', 'R', 'profiler'],
  [0x81, 'PWBDID2', 'u32', '', 'R', '-'],
  [0x82, 'SC_COMPLETED', 'u8', '', '-', 'R', 'profiler'],
  [0x83, 'CURRENT_POSITION', 's32', '', '-', 'R', 'position-control'],
  [0x84, 'TARGET_POSITION', 's32', '', '-', 'R', 'position-control'],
  [0x85, 'MOVE_DURATION', 's32', '', '-', 'R', 'position-control'],
  [0x86, 'POSITION_KP', 's16', '', '-', 'RW', 'position-control'],
  [0x87, 'POSITION_KI', 's16', '', '-', 'RW', 'position-control'],
  [0x88, 'POSITION_KD', 's16', '', '-', 'RW', 'position-control'],
] as const satisfies readonly Row[];

export type RegisterName = (typeof rows)[number][1];

/** Where the manual gives another width or sign than the firmware uses. */
const manualTypes: Partial<Record<RegisterName, NumberType>> = {
  HEATS_TEMP: 'u16',
  MOTOR_POWER: 'u16',
  SPEED_KP_DIV: 's16',
  SPEED_KI_DIV: 's16',
  CTRBDID: 'u32',
  PWBDID: 'u32',
};

export const registers: readonly Register[] = rows.map(
  ([id, name, type, unit, manualAccess, firmwareAccess, feature]) => ({
    id,
    name,
    type,
    manualType: manualTypes[name] ?? type,
    unit,
    manualAccess,
    firmwareAccess,
    feature,
  }),
);

const registerById: ReadonlyMap<number, Register> = new Map(registers.map((row) => [row.id, row]));

export const register = Object.fromEntries(registers.map((row) => [row.name, row])) as Readonly<
  Record<RegisterName, Register>
>;

/** The row for any id. One that no firmware defines gets a placeholder, so that it can still be requested. */
export function registerAt(id: number): Register {
  return (
    registerById.get(id) ?? {
      id,
      name: hexNumber(id),
      type: 's32',
      manualType: 's32',
      unit: '',
      manualAccess: '-',
      firmwareAccess: '-',
    }
  );
}
