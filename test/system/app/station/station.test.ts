import { once } from 'node:events';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { feature, launch, main, project, start, startSim } from '../../../helpers/drivespec';
import { ptyPair } from '../../../helpers/pty';
import { goodSupply, limits, stored } from '../../../helpers/station/station-bench';

const plan = ['station', 'plan.feature', '--limits', 'limits.csv', '--db', 'r.db'];

test('units come and go with their port, and each is met afresh', async () => {
  const steps = [...goodSupply, 'When I run the motor at 600 rpm'];
  const link = { type: 'serial', path: join(project(), 'port') };
  const rig = { drives: { unit: { protocol: 'stm32-mcp', link, limits: { speed: '3000 rpm' } } } };
  const cwd = project({ 'plan.feature': feature(steps), 'limits.csv': limits, 'rig.yaml': rig });
  const { child, printed, ended } = start([...plan, '--rig', 'rig.yaml', '--stdin'], { cwd });
  const scan = async (serial) => {
    child.stdin.write(`${serial}\n`);
    return JSON.parse((await printed(new RegExp(`\\{"serial":"${serial}".*\\n`)))[0]).verdict;
  };
  const plugIn = async (serial, ...simulator) => {
    const cable = await ptyPair();
    if (simulator.length > 0) await startSim('stm32-mcp', '--serial', cable.b, ...simulator);
    symlinkSync(cable.a, link.path);
    const verdict = await scan(serial);
    await cable.unplug();
    rmSync(link.path);
    return verdict;
  };
  expect(await scan('NO-PORT')).toBe('error');
  expect(await plugIn('A', '--firmware', 'manual')).toBe('pass');
  expect(await plugIn('DEAD')).toBe('fail');
  expect(await plugIn('B', '--firmware', 'mcsdk-5.4')).toBe('pass');
  child.stdin.end();
  expect((await ended).code).toBe(0);
  const [, first, dead, second] = stored(join(cwd, 'r.db'));
  expect([first.simulated, dead.firmware]).toEqual([0, null]);
  for (const { firmware } of [first, second]) expect(firmware).toContain('ST MC SDK');
});

describe('after a restart', () => {
  const steps = [...goodSupply, 'When I run the motor at 600 rpm', 'And I wait 1 min'];
  const rigOn = (port) => ({
    drives: {
      unit: { protocol: 'stm32-mcp', link: { type: 'tcp', host: '127.0.0.1', port }, limits: { speed: '3000 rpm' } },
    },
  });

  /** A relay to a simulated drive. `cut` makes the drive unreachable, while its motor turns on. */
  async function cable(drivePort) {
    const state = { cut: false, sent: '' };
    const relay = createServer((near) => {
      const far = connect(drivePort, '127.0.0.1');
      near.on('data', (bytes) => {
        if (state.cut) return;
        state.sent += bytes.toString('hex');
        far.write(bytes);
      });
      far.pipe(near);
      for (const socket of [near, far])
        socket.on('error', () => {}).on('close', () => [near, far].map((end) => end.destroy()));
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void relay.close());
    await once(relay, 'listening');
    return Object.assign(state, { port: (relay.address() as AddressInfo).port });
  }

  // EXECUTE_COMMAND with START_MOTOR and STOP_MOTOR, after the byte that holds the motor's number.
  const [startMotor, stopMotor] = [/[02]30101/, /[02]30102/];

  /** Kills a station whose motor turns and whose guardian cannot reach the drive. */
  async function killedInMidTest() {
    const wire = await cable((await startSim('stm32-mcp', '--tcp', '0')).port);
    const cwd = project({ 'plan.feature': feature(steps), 'limits.csv': limits, 'rig.yaml': rigOn(wire.port) });
    const station = (...args) => start([...plan, '--stdin', ...args], { cwd });
    const first = station('--rig', 'rig.yaml');
    first.child.stdin.write('A\n');
    await expect.poll(() => wire.sent, { timeout: 60_000 }).toMatch(startMotor);
    Object.assign(wire, { cut: true, sent: '' });
    first.child.kill('SIGKILL');
    expect((await first.ended).stderr).toContain('MAY STILL BE RUNNING');
    const answerTo = (lines, args = ['--rig', 'rig.yaml']) => {
      const { child, ended } = station(...args);
      child.stdin.end(lines);
      return ended;
    };
    return { wire, answerTo, cwd };
  }

  test('a station that was killed in mid-test stops the motor before it is ready', async () => {
    const { wire, answerTo } = await killedInMidTest();
    wire.cut = false;
    expect((await answerTo('')).code).toBe(0);
    expect(wire.sent).toMatch(stopMotor);
    wire.sent = '';
    expect([(await answerTo('')).code, wire.sent]).toEqual([0, '']);
  });

  test('it is halted if that stop is not confirmed, under any name and on any port, until /recover', async () => {
    const { wire, answerTo, cwd } = await killedInMidTest();
    const halted = { code: 3, stdout: expect.stringMatching(/"refused":true.*"halted":true/) };
    expect(await answerTo('B\n')).toMatchObject(halted);
    wire.cut = false;
    // A simulated station has no drive whose stop could end this halt.
    expect((await answerTo('/recover\n', [])).code).toBe(0);
    expect(await answerTo('B\n', ['--rig', 'rig.yaml', '--station', 'renamed'])).toMatchObject(halted);
    writeFileSync(join(cwd, 'moved.yaml'), JSON.stringify(rigOn((await cable(wire.port)).port)));
    expect(await answerTo('B\n', ['--rig', 'moved.yaml'])).toMatchObject(halted);
    expect(wire.sent).toBe('');
    expect((await answerTo('/recover\n')).code).toBe(0);
    expect(wire.sent).toMatch(stopMotor);
    expect((await answerTo('')).code).toBe(0);
  });
});

const asking = feature([
  'Given a drive',
  'Then the operator confirms that "the LED is green"',
  'And the operator enters "end play", which is below 0.3 mm',
]);

/** Runs the command on a terminal that socat makes. */
function onTerminal(args) {
  const cwd = project({ 'plan.feature': asking, 'limits.csv': limits, 'go.sh': 'exec "$NODE" "$MAIN" $ARGS' });
  const env = { ...process.env, NODE: process.execPath, MAIN: main, ARGS: args.join(' '), NO_COLOR: '1' };
  const { child, printed } = launch('socat', ['-', 'EXEC:sh go.sh,pty,setsid,ctty,stderr'], { cwd, env });
  const reply = (pattern, text) => printed(pattern).then(() => child.stdin.write(text));
  const answerBoth = async () => {
    await reply(/Confirm: the LED is green/, 'perhaps\n');
    await reply(/Answer yes or no/, 'yes\n');
    await reply(/Enter: end play \[mm\]/, '0,12\n');
  };
  return { printed, reply, answerBoth };
}

test.each([[['run', 'plan.feature']], [[...plan, '--serial', 'SN1']]])(
  '%j asks on its terminal, and ignores what was typed ahead',
  async (args) => {
    const { printed, reply, answerBoth } = onTerminal(args);
    await reply(/^/, 'no\n');
    await answerBoth();
    expect((await printed(/PASS|FAIL|ERROR/))[0]).toBe('PASS');
  },
);

test("a station's terminal takes scans, answers and /abort", async () => {
  const { printed, reply, answerBoth } = onTerminal(plan);
  await reply(/Scan a unit/, 'SN1\n');
  await answerBoth();
  await reply(/end play: 0.12 mm.*PASS SN1.*\[1 passed, 0 failed\]/s, 'SN2\n');
  await reply(/Testing SN2.*Confirm/s, '/abort\n');
  expect((await printed(/(\w+) SN2 \(/))[1]).toBe('ABORTED');
});
