import { lookUpName } from '../../../../protocol/numbers';
import { faultNames, states } from '../../../../protocol/stm32-mcp/names';
import type { DriveState } from '../../drive';

const portableFaults: Readonly<Record<string, string>> = {
  OVER_VOLTAGE: 'over-voltage',
  UNDER_VOLTAGE: 'under-voltage',
  OVER_TEMPERATURE: 'over-temperature',
  OVER_CURRENT: 'over-current',
  START_UP: 'start-up',
  SPEED_FEEDBACK: 'sensor',
};

const phases: Readonly<Record<number, DriveState['phase']>> = {
  [states.IDLE]: 'stopped',
  [states.FAULT_NOW]: 'stopped',
  [states.FAULT_OVER]: 'stopped',
  [states.ICLWAIT]: 'stopped',
  [states.ANY_STOP]: 'stopping',
  [states.STOP]: 'stopping',
  [states.STOP_IDLE]: 'stopping',
};

export function decodeStatus(status: number): DriveState {
  return { phase: phases[status] ?? 'running', name: lookUpName(states, status) };
}

export const isFaultState = ({ name }: DriveState): boolean => name.startsWith('FAULT');

export const isAligning = ({ name }: DriveState): boolean => name.includes('ALIGN');

/** The present and the latched faults, by their portable names. */
export function decodeFlags(flags: number): string[] {
  return faultNames((flags | (flags >>> 16)) & 0xffff).map((name) => portableFaults[name] ?? name);
}
