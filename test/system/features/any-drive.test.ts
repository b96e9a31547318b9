import { expect, test } from 'vitest';
import { runReadyMade } from '../../helpers/drivespec';

test.each(['alientek', 'myactuator'])('the portable specs pass on %s too', async (drive) => {
  const { scenarios } = await runReadyMade('features/any-drive', { args: ['--drive', drive, '--seed', '17'] });
  expect(scenarios.filter(({ status }) => status !== 'passed').map(({ message }) => message)).toEqual([]);
  expect(scenarios.length).toBeGreaterThan(10);
});
