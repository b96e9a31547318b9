import { formatAs } from './quantity';
import { NoReading, type Reading } from './reading';
import { benchSignals, type Signal } from './signal';

/** A signal that is worked out from two others, where no instrument gives it. */
export interface DerivedSignal {
  readonly from: readonly [Signal, Signal];
  compute(first: number, second: number): Reading;
}

/** Two instruments may disagree by this much. */
const highestPercent = 102;

function efficiency(outputW: number, inputW: number): Reading {
  const percent = 100 * (outputW < 0 ? Math.max(inputW / outputW, 0) : outputW / inputW);
  if ((outputW < 0 || inputW > 0) && percent <= highestPercent) return percent;
  return new NoReading(
    'not available',
    `An output of ${formatAs('power', outputW)} from an input of ${formatAs('power', inputW)} is no efficiency. Wait for a steady state, and check the units of the instruments.`,
  );
}

const { supplyVoltage, supplyCurrent, inputPower, shaftTorque, shaftSpeed, outputPower } = benchSignals;

export const derivedSignals: Readonly<Record<string, DerivedSignal>> = {
  [inputPower.name]: { from: [supplyVoltage, supplyCurrent], compute: (volts, amperes) => volts * amperes },
  [outputPower.name]: { from: [shaftTorque, shaftSpeed], compute: (torqueNm, rpm) => (torqueNm * rpm * Math.PI) / 30 },
  [benchSignals.efficiency.name]: { from: [outputPower, inputPower], compute: efficiency },
};
