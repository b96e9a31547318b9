import { expect, it } from 'vitest';
import { drivespec } from '../../../helpers/drivespec';

it.each([
  ['myactuator --tcp 0', /one of --slcan, --socketcan/],
  ['myactuator --slcan nowhere --id 3 --id 3', /id 3 is given twice/],
  ['myactuator --slcan nowhere --id 33', /at most 32/],
  ['myactuator --slcan nowhere --id 1 --set id=2', /not both/],
  ['myactuator --slcan nowhere --dialect v9', /v9/],
  ['stm32-mcp --slcan nowhere', /one of --serial, --tcp/],
])('refuses sim %s', async (line, reason) => {
  expect(await drivespec(['sim', ...line.split(' ')])).toMatchObject({
    code: 2,
    output: expect.stringMatching(reason),
  });
});
