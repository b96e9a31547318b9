import type { InstrumentUsed } from '../link/instrument-used';
import type { ScenarioResult } from './model';

/** `psu (RIGOL TECHNOLOGIES DP832, serial number DP8C1234, 192.168.1.20:5555)` */
export function instrumentText({ name, identity, serialNumber, link }: InstrumentUsed): string {
  const model = identity
    .split(',')
    .slice(0, 2)
    .map((field) => field.trim())
    .join(' ');
  return `${name} (${model}, ${link === 'simulator' ? link : `serial number ${serialNumber ?? 'not reported'}, ${link}`})`;
}

/** Each once. */
export const listInstruments = (scenarios: readonly Pick<ScenarioResult, 'instruments'>[]): InstrumentUsed[] => [
  ...new Map(
    scenarios.flatMap(({ instruments = [] }) => instruments).map((one) => [instrumentText(one), one]),
  ).values(),
];
