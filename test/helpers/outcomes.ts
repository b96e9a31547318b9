import { expect } from 'vitest';
import { feature, runFeature } from './drivespec';

/**
 * Runs a scenario for each row, on a drive, in one run. A row is its steps and then how it must end: `passed`, or else
 * `failed`, `skipped`, `spec` or `rig` and a pattern for the message. Gives the results.
 */
export async function expectOutcomes(rows, options = {}) {
  const { scenarios, output } = await runFeature(
    feature(...rows.map(([steps]) => ['Given a drive', steps].flat())),
    options,
  );
  const found = scenarios.map(({ status, blame, message }) => [status === 'error' ? blame : status, message]);
  expect(found, output).toEqual(rows.map(([, outcome, message = /^$/]) => [outcome, expect.stringMatching(message)]));
  return scenarios;
}

export const simulatedRig = (keys = {}, link = {}, instruments = undefined) => ({
  instruments,
  drives: { dut: { protocol: 'stm32-mcp', link: { type: 'simulator', ...link }, ...keys } },
});

export const attachment = ({ attachments }, name) => attachments.find((one) => name.test(one.name)).body;
