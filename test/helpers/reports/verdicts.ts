import { expect } from 'vitest';
import { feature, runFeature } from '../drivespec';

/** Runs a scenario for each row of `[steps, status, part of its message]`, and gives the scenarios. */
export async function expectVerdicts(rows, options = {}) {
  const { scenarios, output } = await runFeature(feature(...rows.map(([steps]) => steps)), options);
  expect(
    scenarios.map(({ status, message }, index) => [rows[index][0], status, message]),
    output,
  ).toEqual(rows.map(([steps, status, said = '']) => [steps, status, expect.stringContaining(said)]));
  return scenarios;
}

export const sentData = ({ trace }) => trace.filter(({ direction }) => direction === 'sent').map(({ data }) => data);
