import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { openSerial } from '../../../../core/link/serial';
import { drivespec, feature, project, start, startSim } from '../../../helpers/drivespec';
import { ptyPair } from '../../../helpers/pty';

async function serve(onSocket) {
  const server = createServer((socket) => onSocket(socket.on('error', () => {}))).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return { type: 'tcp', port: server.address().port };
}

async function doctor(drives, options = {}) {
  const cwd = project({ 'rig.yaml': { drives } });
  const { code, stdout } = await drivespec(['doctor', '--rig', 'rig.yaml', '--json'], { cwd, ...options });
  const report = JSON.parse(stdout);
  const said = ({ problem, notes }) => [problem?.message, ...notes].join(' ');
  return {
    code,
    ...report,
    ...Object.fromEntries(report.drives.map((one) => [one.name, { ...one, said: said(one) }])),
  };
}

/** A serial port in front of `drivespec sim`, and all that was sent to it. */
async function tapped(sim) {
  const sent = [];
  const link = await serve((socket) => {
    const far = connect(sim.port, '127.0.0.1').on('error', () => {});
    socket
      .on('data', (bytes) => sent.push(...bytes))
      .pipe(far)
      .pipe(socket);
  });
  return { link, sent };
}

async function tappedAdapter(...args) {
  const [near, far] = await Promise.all([ptyPair(), ptyPair()]);
  await startSim('myactuator', '--slcan', far.b, ...args);
  const [host, adapter] = await Promise.all([near.b, far.a].map((path) => openSerial({ path, baud: 115_200 })));
  onTestFinished(() => Promise.all([host.close(), adapter.close()]));
  const sent = [];
  host.listen({ message: (bytes) => sent.push(...bytes) && adapter.send(bytes) });
  adapter.listen({ message: (bytes) => host.send(bytes) });
  const commands = () =>
    [
      ...new Set(
        Buffer.from(sent)
          .toString()
          .match(/(?<=t\w{3}8)\w\w/g),
      ),
    ].sort();
  return { link: { type: 'slcan', path: near.a, latency: '200 ms' }, commands };
}

test('sound drives give their firmware and round trip, hear only reads, and need no Java', async () => {
  const [stm32, alientek, can] = await Promise.all([
    startSim('stm32-mcp', '--tcp', '0').then(tapped),
    startSim('alientek', '--tcp', '0').then(tapped),
    tappedAdapter(),
  ]);
  const found = await doctor(
    {
      spindle: { protocol: 'stm32-mcp', link: stm32.link },
      pump: { protocol: 'alientek', link: alientek.link, limits: { speed: '300 rpm' } },
      hip: { protocol: 'myactuator', link: can.link, replyTimeout: '1 s' },
    },
    { env: { PATH: '/nowhere' } },
  );
  expect(found.drives.map(({ problem }) => problem)).toEqual([undefined, undefined, undefined]);
  expect(found.code).toBe(0);
  expect(found.spindle).toMatchObject({ firmware: expect.stringContaining('MC SDK'), roundTripMs: expect.any(Number) });
  expect(found.hip.firmware).toMatch(/^20\d{6}/);
  expect([found.spindle, found.pump].map(({ said }) => said.includes('no limits.speed'))).toEqual([true, false]);
  expect(found.software).toContainEqual({ name: 'Java', notes: [expect.stringContaining('Allure')] });
  const hex = ({ sent }) => Buffer.from(sent).toString('hex');
  // GET_FW_VERSION, GET_REG and GET_BOARD_INFO; "get all"; the reads of status 1, status 2 and the firmware's date.
  expect(hex(stm32)).toMatch(/^(0c000c)+(0201....|060006)+$/);
  expect(hex(alientek)).toMatch(/^(c519....5c)+$/);
  expect(can.commands()).toEqual(['9A', '9C', 'B2']);
}, 60_000);

test('silence, garbage, the CRC order, the id and the dialect are told apart', async () => {
  const [silent, noisy, swapped, can] = await Promise.all([
    ptyPair(),
    serve((socket) => socket.on('data', () => socket.write(Buffer.from([0x80, 0xfe, 0x00, 0x78, 0xe6])))),
    startSim('alientek', '--tcp', '0'),
    tappedAdapter('--id', '1', '--id', '7'),
  ]);
  const found = await doctor({
    silent: { protocol: 'stm32-mcp', link: { type: 'serial', path: silent.a, baud: 9600 } },
    noisy: { protocol: 'stm32-mcp', link: noisy },
    swapped: { protocol: 'alientek', crcOrder: 'low-first', link: { type: 'tcp', port: swapped.port } },
    newer: { protocol: 'myactuator', dialect: 'v4', link: can.link, replyTimeout: '1 s' },
    lost: { protocol: 'myactuator', id: 2, link: can.link },
  });
  expect(found.silent.said).toMatch(/Silence.*9600 baud/);
  expect(found.noisy.said).toMatch(/Garbage.*baud/);
  expect(found.swapped.said).toContain('crcOrder: high-first');
  expect(found.newer.said).toContain('dialect: v2');
  expect(found.lost.said).toContain('write "id: 7"');
  // After a missed reply the driver also reads status 3.
  expect(can.commands().filter((code) => !['9A', '9C', '9D', 'B2'].includes(code))).toEqual([]);
  expect(found.code).toBe(2);
}, 60_000);

test('a port that is missing, busy or held by a run is a fault of the rig, and the run is left alone', async () => {
  const [busy, sim] = await Promise.all([ptyPair(), startSim('stm32-mcp', '--tcp', '0')]);
  const terminal = await openSerial({ path: busy.a, baud: 115_200 });
  onTestFinished(() => terminal.close());
  const tap = await tapped(sim);
  const held = { protocol: 'stm32-mcp', link: tap.link };
  const cwd = project({
    'rig.yaml': { drives: { held } },
    'a.feature': feature(['Given a drive', 'Then I wait 60 s']),
  });
  const run = start(['run', 'a.feature', '--rig', 'rig.yaml'], { cwd });
  await expect.poll(() => tap.sent.length, { timeout: 30_000 }).toBeGreaterThan(0);
  const found = await doctor({
    held,
    busy: { protocol: 'stm32-mcp', link: { type: 'serial', path: busy.a } },
    absent: { protocol: 'stm32-mcp', link: { type: 'serial', path: `${busy.a}-absent` } },
  });
  expect(found.held).toMatchObject({ heard: 0, said: expect.stringContaining(`process ${run.child.pid}`) });
  expect(found.busy.said).toContain('it is busy');
  expect(found.absent.said).toContain('does not exist');
  expect(found.code).toBe(3);
  run.child.kill('SIGTERM');
  await run.ended;
}, 60_000);

test('a tachometer is read, one that is silent is a rig error, and a power command is not run', async () => {
  const sim = await startSim('stm32-mcp', '--tcp', '0', '--tachometer-tcp', '0');
  const port = Number(/^tachometer .*:(\d+)$/m.exec(sim.seen.output)[1]);
  const drive = (source) => ({
    protocol: 'stm32-mcp',
    link: { type: 'tcp', port: sim.port, latency: '1 s' },
    tachometer: { source, clock: '20 MHz', prescaler: 32, teeth: 25 },
    power: { off: ['no-such-program'] },
  });
  const well = await doctor({ board: drive({ type: 'tcp', port }) });
  expect(well.instruments.map(({ name, found }) => `${name}: ${found}`)).toEqual([
    'tachometer of board: it reads 0 rpm',
    'power of board: its commands are not tried, since they switch the drive',
  ]);
  expect(well.code).toBe(0);
  const silent = await doctor({ board: drive(await serve(() => {})) });
  expect(silent.instruments[0].problem.message).toContain('has sent nothing');
  expect(silent.code).toBe(3);
});
