import { findCommand } from '../../../../protocol/myactuator/messages';
import { type Signal, signals } from '../../../measure/signal';
import { type MyActuatorOptions, toShaftRpm, wireRatio } from './options';

/** A signal, and the field of a reply that holds it. */
export interface SignalField extends Signal {
  readonly command: string;
  readonly field: string;
  /** Into the signal's base unit, at the output shaft. */
  convert?(value: number, options: MyActuatorOptions): number;
}

const signalField = (
  signal: Signal,
  command: string,
  field: string,
  convert?: SignalField['convert'],
): SignalField => ({
  ...signal,
  command: `read ${command}`,
  field,
  convert,
});

export const signalFields: readonly SignalField[] = [
  signalField(signals.speed, 'status 2', 'speed', toShaftRpm),
  signalField(signals.position, 'angle', 'angle', (degrees, options) => degrees / wireRatio(options)),
  signalField(signals.current, 'status 2', 'current'),
  signalField(signals.phaseCurrentU, 'status 3', 'phaseA'),
  signalField(signals.phaseCurrentV, 'status 3', 'phaseB'),
  signalField(signals.phaseCurrentW, 'status 3', 'phaseC'),
  signalField(signals.busVoltage, 'status 1', 'voltage'),
  signalField(signals.temperature, 'status 1', 'temperature'),
  signalField(signals.power, 'power', 'power'),
  signalField({ name: 'battery voltage', kind: 'voltage' }, 'battery voltage', 'voltage'),
  signalField({ name: 'MOSFET temperature', kind: 'temperature' }, 'status 1', 'mosfetTemperature'),
  signalField({ name: 'uptime', kind: 'time' }, 'uptime', 'uptime'),
  signalField({ name: 'encoder count', kind: 'number' }, 'encoder', 'encoder'),
  signalField({ name: 'raw encoder count', kind: 'number' }, 'raw encoder', 'encoderRaw'),
  signalField({ name: 'encoder offset', kind: 'number' }, 'encoder offset', 'encoderOffset'),
  signalField(
    { name: 'encoder angle', kind: 'angle' },
    'encoder',
    'encoder',
    (counts, { countsPerTurn, gearRatio }) => (counts * 360) / countsPerTurn / gearRatio,
  ),
  signalField({ name: 'single-turn angle', kind: 'angle' }, 'single-turn angle', 'angle'),
];

export const signalFieldsByName = new Map(signalFields.map((source) => [source.name, source]));

export function lacks(signal: string, { dialect }: MyActuatorOptions): string | undefined {
  const source = signalFieldsByName.get(signal);
  return source && findCommand(dialect, source.command)?.reply[source.field]
    ? undefined
    : `the dialect ${dialect} does not report it`;
}
