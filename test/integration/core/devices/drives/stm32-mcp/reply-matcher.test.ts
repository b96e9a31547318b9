import { expect, it } from 'vitest';
import { Timeline } from '../../../../../../core/base/clock';
import { serialLoopback } from '../../../../../../core/link/loopback';
import { readDrive } from '../../../../../../core/rig/config/rig';
import { Connection } from '../../../../../../core/rig/session/connection';
import { OpenRig } from '../../../../../../core/rig/session/open-rig';
import { register } from '../../../../../../protocol/stm32-mcp/registers';

/** A driver with 20 ms of latency. `script` has, for each request in turn, when what comes back. */
function scripted(script) {
  const clock = new Timeline('virtual');
  const { host, device } = serialLoopback(clock, 115_200);
  device.listen({
    message(request) {
      const usual = { 25: 'F0 02 18 00 0B', 26: 'F0 02 19 00 0C', 2: 'F0 01 00 F1' }[request[2]];
      for (const [afterMs, hex] of script.shift() ?? [[0, usual]])
        clock.after(afterMs, () => device.send(Buffer.from(hex.replaceAll(' ', ''), 'hex')));
    },
  });
  const config = readDrive('dut', { protocol: 'stm32-mcp', link: { type: 'tcp', port: 1 } });
  const { driver, answers } = new Connection(
    config,
    { link: host },
    {
      clock,
      rig: new OpenRig({ name: 'test', drives: [config] }, { guarded: false }),
      trace: { record() {}, remark() {} },
    },
  );
  return { clock, driver, answers, read: (name) => driver.board.read(register[name], 0) };
}

const [is24, is25] = ['F0 02 18 00 0B', 'F0 02 19 00 0C'];

it.each([
  ['is slow', [[16, is25]]],
  ['is later than the latency allows', [[200, is25]]],
  ['is lost', []],
])('a copy of one STM32 reply is not taken for the next, which %s', async (_, next) => {
  const { read } = scripted([
    [
      [0, is24],
      [8, is24],
    ],
    next,
  ]);
  expect([await read('BUS_VOLTAGE'), await read('HEATS_TEMP')]).toEqual([24, 25]);
});

it('an unchanging STM32 register is polled every 20 ms with no wait and no extra request', async () => {
  const { read, clock } = scripted([]);
  for (let poll = 0; poll < 10; poll++) {
    await read('BUS_VOLTAGE');
    expect(clock.now() - 20 * poll).toBeLessThan(1);
    await clock.sleep(20 * (poll + 1) - clock.now());
  }
});

it('a reply that is left over after the last poll fails the scenario', async () => {
  const { read, clock, answers } = scripted([
    [
      [0, is24],
      [15, is24],
    ],
    [[16, is25]],
  ]);
  await read('BUS_VOLTAGE');
  await clock.sleep(10);
  await read('BUS_VOLTAGE');
  await answers.settle();
  expect(answers.complaint).toMatch(/taken for the wrong one/);
});

it.each(['55 AA', 'F0 01', is24])('%s after an STM32 reply is found to be surplus', async (junk) => {
  const { driver } = scripted([
    [
      [0, is24],
      [15, junk],
    ],
  ]);
  const [answer] = await driver.sendRaw(Uint8Array.of(0x02, 0x01, 0x19, 0x1c));
  expect(await (await answer).surplus()).toBe(junk);
});
