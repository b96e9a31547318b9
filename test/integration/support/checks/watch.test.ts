import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';

const watching = ['Given an STM32 drive', 'And throughout, the bus voltage stays above 20 V', 'And I wait 1 s'];
const near = (ms) => expect.closeTo(ms, -2);

test('the report and the chart show each span in which a watch was blind', async () => {
  const silent = 'And I stay silent for 500 ms';
  const { scenarios, out, run } = await runFeature(
    feature(
      [...watching, silent, 'And I wait 1 s', silent],
      [...watching, 'When I power-cycle the drive', 'And I wait 1 s'],
      [...watching, silent, 'When the supply drops to 18 V', 'And I wait 1 s'],
      watching,
    ),
  );
  const span = (fromMs, toMs) => ({ fromMs: near(fromMs), toMs: near(toMs) });
  expect(run.scenarios.map(({ status, measurements }) => [status, measurements[0].gaps])).toEqual([
    ['passed', [span(1000, 1500), span(2500, 3000)]],
    ['passed', [span(1000, 1050)]],
    ['failed', [span(1000, 1500)]],
    ['passed', undefined],
  ]);
  const saysSo = scenarios.map(({ attachments }) => attachments.map(({ body }) => /not watched from/i.test(body)));
  expect(saysSo).toEqual([true, true, true, false].map((said) => [said, said]));
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toMatch(/✓ pass, not watched from [^<]+ and 2\.\d+ s to/);
});

test('the measurement of a watch is marked as one, whether it passes or fails', async () => {
  const steps = (volts) => [
    ...watching,
    'And throughout, the bus voltage stays below 28 V',
    'Then the bus voltage is between 10 V and 40 V',
    'And the bus voltage reaches above 5 V within 1 s',
    `When the supply ${volts}`,
    'And I wait 1 s',
  ];
  const { scenarios } = await runFeature(feature(...['drops to 23 V', 'drops to 18 V', 'rises to 30 V'].map(steps)));
  const rows = scenarios.map(({ measurements }) =>
    Object.fromEntries(measurements.map(({ low, high, pass, timing }) => [low ?? high, [pass, timing]])),
  );
  const expected = (low, high) => ({
    20: [low, 'throughout'],
    28: [high, 'throughout'],
    10: [true, undefined],
    5: [true, 'within'],
    1000: [true, undefined],
  });
  expect(rows).toEqual([expected(true, true), expected(false, true), expected(true, false)]);
});
