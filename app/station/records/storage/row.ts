import { createHash } from 'node:crypto';
import type { Timing } from '../../../../core/measure/range';
import type { UnitEnd, UnitScenario } from '../../record';

/** What a value measures, and its limits. */
export interface Check {
  readonly scenario: string;
  readonly name: string;
  readonly unit: string;
  readonly low?: number;
  readonly high?: number;
  readonly exclusive?: boolean;
  /** The value stands for a state, not a quantity. */
  readonly coded?: boolean;
  readonly timing?: Timing;
}

/** PostgreSQL can store neither NUL nor half a surrogate pair, and one such record would hold up all later ones. */
export function storable(text: string): string {
  return text.replaceAll('\0', '␀').replace(/\p{Cs}/gu, '\ufffd');
}

/** JSON has no infinity: such a limit is no limit, and such a value becomes `null`, no valid reading. */
export function storedJson(data: unknown): string {
  return JSON.stringify(data, (key, value: unknown) => {
    if (typeof value === 'string') return storable(value);
    return (key === 'low' || key === 'high') && !Number.isFinite(value) ? undefined : value;
  });
}

/**
 * A test's measurements as statistics read them: bare values, and a layout that says what they are. Most tests share
 * a layout, so a million values are read with little else.
 */
export function packMeasurements(scenarios: readonly UnitScenario[]): {
  layout: string;
  checks: string;
  readings: string;
} {
  const checks = storedJson(
    scenarios.flatMap(({ name: scenario, measurements }) =>
      measurements.map(({ name, unit, low, high, exclusive, label, timing }): Check => {
        const coded = label !== undefined || undefined;
        return { scenario, name, unit, low, high, exclusive: exclusive || undefined, coded, timing };
      }),
    ),
  );
  const readings = JSON.stringify(scenarios.flatMap(({ measurements }) => measurements.map(({ value }) => value)));
  return { layout: createHash('sha256').update(checks).digest('hex').slice(0, 20), checks, readings };
}

/** The end of an interrupted test. When it was interrupted is unknown, so it has no duration. */
export function interruptedEnd(startedAt: string): UnitEnd {
  const reason = 'The test was cut off: the station was killed, lost power or could not store the result.';
  return { verdict: 'aborted', reason, failure: '', endedAt: startedAt, scenarios: [], trace: [] };
}
