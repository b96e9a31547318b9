import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, it } from 'vitest';
import { drivespec, feature, runFeature, startSim } from '../../../helpers/drivespec';

const stm32 = 'Given an STM32 drive';
const status = ['When I request register STATUS', 'Then the drive answers with the bytes "F0 01 00 F1"'];

it('a fault that cannot be ridden out fails its step soon, and leaves the safe stop a sound link', async () => {
  const running = [
    'And I run the motor at 600 rpm',
    'When the link drops every reply',
    'Then the speed is above 0 rpm',
  ];
  const cases = [
    [[stm32, ...running], /did not answer GET_REG SPEED_MEAS/],
    [['Given an ALIENTEK drive', ...running], /does not answer/],
    [['Given a MyActuator drive', ...running], /did not answer/],
    [[stm32, 'When the link drops the next reply', ...status], /did not answer/],
    [
      [stm32, 'When the link corrupts every reply', 'Then the speed is 0 rpm ± 1 rpm'],
      /checksum|corrupts or refuses|not answer/,
    ],
    [[stm32, 'When the link duplicates replies', ...status], /also sent F0 01 00 F1/],
    [[stm32, 'When the link delays replies by 1.5 s', 'Then the speed is 0 rpm ± 1 rpm'], /did not answer|too late/],
  ];
  const { code, scenarios } = await runFeature(feature(...cases.map(([steps]) => steps)));
  expect(scenarios).toMatchObject(
    cases.map(([, text]) => ({ status: 'failed', message: expect.stringMatching(text) })),
  );
  expect(code).toBe(1);
  expect(JSON.stringify(scenarios[0])).toMatch(/link fault: dropped the reply F0 04.*retrying/);
});

it('a disconnection is a failure of the rig', async () => {
  const { code, scenarios } = await runFeature(
    feature(
      [stm32, 'When the link disconnects'],
      [stm32, 'And I run the motor at 600 rpm', 'When the link disconnects after 1 s', 'And I wait 2 s'],
    ),
  );
  expect(code).toBe(3);
  expect(scenarios[0]).toMatchObject({ status: 'error', message: expect.stringMatching(/was lost/) });
  expect(scenarios[1].message).toMatch(/MAY STILL BE RUNNING/);
});

it('impossible faults are refused before the run', async () => {
  const wrong = ['drops 110 % of replies', 'drops the next 0 replies', 'splits replies'];
  const { code, output } = await runFeature(
    feature(...wrong.map((text) => ['Given a MyActuator drive', `When the link ${text}`])),
  );
  expect(code).toBe(2);
  for (const text of [/at most 100 %/, /whole number/, /CAN frames/]) expect(output).toMatch(text);
  expect((await drivespec(['sim', 'myactuator', '--set', 'split=5%'])).output).toMatch(/whole or not at all/);
});

it('sim plays the faults that it is given, and ends when the link disconnects', async () => {
  const sim = await startSim('stm32-mcp', '--tcp', '0', '--set', 'duplicate=100%', '--set', 'faultsOn=replies');
  const socket = connect(sim.port, '127.0.0.1');
  socket.write(Buffer.from('02010205', 'hex'));
  let heard = '';
  while (heard.length < 16) heard += (await once(socket, 'data'))[0].toString('hex');
  socket.destroy();
  expect(heard).toBe('f00100f1f00100f1');
  expect((await drivespec(['sim', 'stm32-mcp', '--tcp', '0', '--set', 'disconnectAfter=50ms'])).code).toBe(3);
});
