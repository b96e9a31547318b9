import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, it } from 'vitest';
import { Timeline } from '../../../../core/base/clock';
import { serialLoopback } from '../../../../core/link/loopback';
import { readDrive } from '../../../../core/rig/config/rig';
import { Connection } from '../../../../core/rig/session/connection';
import { OpenRig } from '../../../../core/rig/session/open-rig';
import { Session } from '../../../../core/rig/session/session';
import { register } from '../../../../protocol/stm32-mcp/registers';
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
    [[stm32, 'When the link corrupts every reply', 'Then the speed is 0 rpm ± 1 rpm'], /checksum|garbles|not answer/],
    [[stm32, 'When the link duplicates replies', ...status], /also sent F0 01 00 F1/],
    [[stm32, 'When the link delays replies by 1.5 s', 'Then the speed is 0 rpm ± 1 rpm'], /did not answer|too late/],
  ];
  const { code, scenarios } = await runFeature(feature(...cases.map(([steps]) => steps)));
  expect(scenarios).toMatchObject(
    cases.map(([, text]) => ({ status: 'failed', message: expect.stringMatching(text) })),
  );
  expect(code).toBe(1);
  expect(JSON.stringify(scenarios[0])).toMatch(/link fault: dropped the reply F0 04.*asking again/);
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

it.each([
  ['stm32-mcp', 'manual'],
  ['stm32-mcp', 'mcsdk-5.4'],
  ['alientek', 'manual'],
  ['alientek', 'alientek-demo'],
  ['myactuator', 'manual'],
])('the safe stop of %s (%s) gets through a lossy link', async (protocol, firmware) => {
  const config = readDrive('dut', { protocol, link: { type: 'simulator', firmware } });
  const stopUnder = async (seed, faults) => {
    const session = new Session(
      new OpenRig({ name: 'test', drives: [config] }, { guarded: false }),
      seed,
      () => [config],
      () => {},
    );
    await (await (await session.connect(config)).command({ moves: true })).run(300);
    await session.clock.sleep(4000);
    const [motor] = session.simulation.devices.get('dut').motors();
    expect(motor.speedRpm).toBeGreaterThan(200);
    const closing = session.close();
    for (const fault of faults) session.simulation.links.get('dut').inject({ kind: 'drop', ...fault });
    return { errors: (await closing).map(({ message }) => message), speedRpm: Math.abs(motor.speedRpm) };
  };
  for (let seed = 1; seed <= 8; seed++) {
    const lossy = ['requests', 'replies'].map((traffic) => ({ traffic, percent: 25 }));
    const { errors, speedRpm } = await stopUnder(seed, lossy);
    expect(errors, `seed ${seed}`).toEqual([]);
    expect(speedRpm).toBeLessThan(6);
  }
  const deaf = await stopUnder(1, [
    { traffic: 'replies', percent: 100 },
    { traffic: 'requests', percent: 25 },
  ]);
  expect(deaf.errors).toEqual([expect.stringMatching(/could not be confirmed/)]);
  expect(deaf.speedRpm).toBeLessThan(150);
});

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
