import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { feature, launch, main, project, start, startSim } from '../drivespec';
import { goodSupply, limits, stored } from '../station-bench';
import { ptyPair } from './pty';

const plan = ['station', 'plan.feature', '--limits', 'limits.csv', '--db', 'r.db'];

test('units come and go with their port, and each is met afresh', async () => {
  const steps = [...goodSupply, 'When I run the motor at 600 rpm'];
  const link = { type: 'serial', path: join(project(), 'port') };
  const rig = { drives: { unit: { protocol: 'stm32-mcp', link, limits: { speed: '1000 rpm' } } } };
  const cwd = project({ 'plan.feature': feature(steps), 'limits.csv': limits, 'rig.yaml': rig });
  const { child, printed, ended } = start([...plan, '--rig', 'rig.yaml', '--stdin'], { cwd });
  const scan = async (serial) => {
    child.stdin.write(`${serial}\n`);
    return JSON.parse((await printed(new RegExp(`\\{"serial":"${serial}".*\\n`)))[0]).verdict;
  };
  const plugIn = async (serial, ...simulator) => {
    const cable = await ptyPair();
    onTestFinished(cable.unplug);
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
