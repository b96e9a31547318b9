import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { feature, project, runFeature, start, startSim } from '../../../../helpers/drivespec';

const relayScript = `const [port, word] = process.argv.slice(2);
const socket = require('net').connect(Number(port), '127.0.0.1', () => socket.write(word));
socket.on('data', () => process.exit(0));`;

/** A simulator on TCP, behind a relay that really ends it and starts it again. */
async function bench({ power = {}, simArgs = [] } = {}) {
  let sim = await startSim('stm32-mcp', '--tcp', '0', ...simArgs);
  const { port } = sim;
  const switched = [];
  const relay = createServer((socket) =>
    socket
      .on('error', () => {})
      .on('data', async (data) => {
        sim.child.kill('SIGKILL');
        await sim.ended;
        if (String(data) === 'on') sim = await startSim('stm32-mcp', '--tcp', String(port));
        switched.push(String(data));
        socket.end('done');
      }),
  ).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => void relay.close());
  const command = (word) => [process.execPath, 'relay.js', relay.address().port, word];
  const drive = {
    protocol: 'stm32-mcp',
    link: { type: 'tcp', host: '127.0.0.1', port, latency: '500 ms' },
    limits: { speed: '1000 rpm' },
    stopTimeout: '2 s',
    // A watch may go ten intervals unread, and restarting the simulator takes as long as the machine does.
    sampleInterval: '3 s',
    power: { on: command('on'), off: command('off'), offTime: '300 ms', bootTime: '0 s', timeout: '60 s', ...power },
  };
  return { switched, rig: { drives: { spindle: drive } }, files: { 'relay.js': relayScript } };
}

const cycle = ['Given a drive', 'When I power-cycle the drive'];

test('a drive whose link goes down with its power is met again, and the watch on its limits waits', async () => {
  const { switched, ...options } = await bench();
  const steps = [
    'Given a drive',
    'And throughout, the bus voltage stays above 20 V',
    'And I write 77 to register SPEED_KD',
    'And I run the motor at 60 rpm',
    'When I power-cycle the drive',
    'Then register SPEED_KD reads 0',
    'And register STATUS reads IDLE',
  ];
  const { code, output } = await runFeature(
    feature(steps, ['Given a drive', 'Then the drive reports no fault']),
    options,
  );
  expect([code, switched], output).toEqual([0, ['off', 'on']]);
});

test.each([
  [
    'fails',
    { off: [process.execPath, '-e', 'console.error("no relay"); process.exit(4)'] },
    'exit code 4, and said "no relay"',
  ],
  ['is missing', { off: ['./no-such-relay; true'] }, 'could not be started'],
])('an off command that %s is a rig error, and the power is switched on all the same', async (_, power, said) => {
  const { switched, ...options } = await bench({ power });
  const { code, output } = await runFeature(feature(cycle), options);
  expect([code, switched, output]).toEqual([3, ['on'], expect.stringContaining(said)]);
});

test('a command that hangs is ended at its timeout', async () => {
  const { switchPower } = await import('../../../../../core/devices/instruments/power-switch');
  const power = { off: [process.execPath, '-e', 'setInterval(() => {}, 1000)'], timeout: 200 };
  await expect(switchPower({ name: 'hip', power }, 'off')).rejects.toThrow('did not end within 200 ms (power.timeout)');
});

test.each([
  ['SIGINT', 130],
  ['SIGKILL', null],
])('%s while the power is off does not leave it off', async (signal, expected) => {
  const { switched, rig, files } = await bench({ power: { offTime: '5 min' } });
  const cwd = project({ ...files, 'rig.yaml': rig, 'a.feature': feature(cycle) });
  const run = start(['run', 'a.feature', '--rig', 'rig.yaml'], { cwd });
  await expect.poll(() => switched, { timeout: 60_000 }).toEqual(['off']);
  run.child.kill(signal);
  const { code, output } = await run.ended;
  expect([code, switched], output).toEqual([expected, ['off', 'on']]);
});

test('a shaft that coasts past the stopTimeout cuts the power, and is still a rig error', async () => {
  const { switched, ...options } = await bench({ simArgs: ['--set', 'dryFriction=0 N·m'] });
  const steps = ['Given a drive', 'When I run the motor at 900 rpm', 'Then the speed reaches above 800 rpm within 5 s'];
  const { code, output } = await runFeature(feature(steps), options);
  expect([code, switched, output]).toEqual([3, ['off'], expect.stringContaining('the drive is left off')]);
});

test('on a real link the conditions skip, and so does a power cycle without commands', async () => {
  const rig = { drives: { spindle: { protocol: 'stm32-mcp', link: { type: 'serial', path: 'no-such-port' } } } };
  const { scenarios } = await runFeature(feature(cycle, ['Given a drive', 'When the shaft is blocked']), { rig });
  expect(scenarios.map(({ status, message }) => `${status}: ${message}`)).toEqual([
    expect.stringMatching(/^skipped: .*power\.on and power\.off/),
    expect.stringMatching(/^skipped: It needs a switch or an operator for "the shaft is blocked"/),
  ]);
});

test("a simulator's power commands are never run, and a condition out of range is a mistake", async () => {
  const power = { on: ['./no-such-relay'], off: ['./no-such-relay'] };
  const rig = { drives: { model: { protocol: 'alientek', link: { type: 'simulator' }, power } } };
  const { scenarios } = await runFeature(
    feature([...cycle, 'Then the drive reports no fault'], ['Given a drive', 'When a load of -1 N·m is applied']),
    {
      rig,
    },
  );
  expect(scenarios.map(({ status }) => status)).toEqual(['passed', 'error']);
});
