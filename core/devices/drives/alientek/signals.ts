import { type Category, report } from '../../../../protocol/alientek/categories';
import { decodeNumber, type Frame } from '../../../../protocol/alientek/frame';
import { type Signal, signals } from '../../../measure/signal';

/** A signal, and where in which frame it is. */
export interface SignalField extends Signal {
  readonly category: Category;
  decode(frame: Frame): number;
}

const source = (signal: Signal, category: Category, index = 0): SignalField => ({
  ...signal,
  category,
  decode: (frame) => decodeNumber(frame, index),
});

/** The peak phase current. Firmware for a brushed motor fills in only one phase, or the same value thrice. */
export function amplitudeA(frame: Frame): number {
  const [u, v, w] = [decodeNumber(frame, 0), decodeNumber(frame, 1), decodeNumber(frame, 2)];
  return Math.max(Math.hypot((2 * u - v - w) / 3, (v - w) / Math.sqrt(3)), Math.abs(u), Math.abs(v), Math.abs(w));
}

export const signalFields: readonly SignalField[] = [
  source(signals.speed, report.speed),
  { ...signals.current, category: report.currents, decode: amplitudeA },
  source(signals.phaseCurrentU, report.currents, 0),
  source(signals.phaseCurrentV, report.currents, 1),
  source(signals.phaseCurrentW, report.currents, 2),
  source(signals.busVoltage, report.voltage),
  source(signals.temperature, report.temperatures, 0),
  source(signals.power, report.power),
  source(signals.torque, report.torque),
  source({ name: 'motor temperature', kind: 'temperature' }, report.temperatures, 1),
  ...report.backEmf.fields.map(({ name }, index) =>
    source({ name: `phase ${name} back-EMF`, kind: 'voltage' }, report.backEmf, index),
  ),
  source({ name: 'Hall state', kind: 'number' }, report.position, 0),
  source({ name: 'encoder count', kind: 'number' }, report.position, 1),
  { name: 'mileage', kind: 'angle', category: report.mileage, decode: (frame) => decodeNumber(frame) * 360 },
  ...report.waveform.fields.map(({ name }, index) =>
    source({ name: `waveform ${name}`, kind: 'number' }, report.waveform, index),
  ),
];
