import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { ask, serveBench } from '../../../../helpers/bench';
import { drivespec, feature, project, root, runFeature, start } from '../../../../helpers/drivespec';

const busy = [
  'Given a drive',
  'And I switch "sensor" off',
  'And the motor is running at 1000 rpm',
  'And I set the supply to 28 V',
];
const longSweep = [
  'When I sweep the load from 20 mNm to 80 mNm in steps of 1 mNm, dwelling 500 ms',
  'Then at every point, the drive is running',
];
const foundOff = [':SOUR:VOLT 5', ':SOUR:CURR 1', ':OUTP OFF'];
const supplyState = ({ ports }) => ask(ports.psu, ':OUTP?', ':SOUR:VOLT?', ':SOUR:CURR?');
const shaft = async ({ ports }) => (await ask(ports.dyno, 'MEAS:SPE?', 'MEAS:TORQ?')).map(Number);

/** Starts a run, and sends it a signal once a line has gone out. It has ended when its guardian has. */
async function interrupt(bench, steps, line, signal) {
  const run = start(['run', 'a.feature', '--rig', 'rig.yaml'], {
    cwd: project({ 'a.feature': feature(steps), 'rig.yaml': bench.rig }),
  });
  await expect.poll(() => bench.sent, { timeout: 60_000, interval: 10 }).toContain(line);
  run.child.kill(signal);
  return run.ended;
}

test.each(['SIGKILL', 'SIGINT'])(
  'after %s in mid-sweep, the motor, the load, the switches and the supply are made safe, in that order',
  async (signal) => {
    const bench = await serveBench({
      edit: ({ drives }) =>
        Object.assign(drives.spindle.switches, { lamp: { instrument: 'relays', point: 'relay 6' } }),
    });
    await ask(bench.ports.psu, ...foundOff);
    const { output } = await interrupt(bench, [...busy, 'And I switch "lamp" on', ...longSweep], 'TORQ 0.022', signal);
    const commands = bench.commands();
    expect(commands.slice(0, 4), output).toEqual(['SYST:REMOTE', ':SOUR:CURR 5', ':SOUR:VOLT 24', ':OUTP ON']);
    expect(commands.slice(commands.indexOf('STOP')).filter((line) => line !== 'SYST:REMOTE')).toEqual([
      'STOP',
      'ABOR',
      'REL6 0',
      ':SOUR:VOLT 24',
      ':OUTP OFF',
      ':SOUR:CURR 1',
      ':SOUR:VOLT 5',
      'SYST:LOCAL',
    ]);
    expect([await supplyState(bench), await shaft(bench)]).toEqual([
      ['OFF', '5', '1'],
      [0, 0],
    ]);
  },
);

test('after a kill, the bench waits for the confirmed stop of a drive whose port is slow to settle', async () => {
  const bench = await serveBench();
  await ask(bench.ports.psu, ...foundOff);
  const { spindle } = bench.rig.drives;
  const path = join(project({}), 'tty');
  const socat = spawn('socat', [`pty,raw,echo=0,ignoreeof,link=${path}`, `tcp:127.0.0.1:${spindle.link.port},nodelay`]);
  onTestFinished(() => void socat.kill('SIGKILL'));
  await expect.poll(() => existsSync(path), { timeout: 30_000 }).toBe(true);
  spindle.link = { type: 'serial', path, settle: '1 s', latency: '200 ms' };
  const { output } = await interrupt(bench, [...busy, ...longSweep], 'TORQ 0.021', 'SIGKILL');
  expect(output).toContain('Its guardian has stopped the drive');
  const beforeLastStop = bench.sent.slice(bench.sent.indexOf('TORQ 0.021'), bench.sent.lastIndexOf('STOP'));
  expect(beforeLastStop.filter((line) => ['ABOR', ':OUTP OFF'].includes(line))).toEqual([]);
  expect(await supplyState(bench)).toEqual(['OFF', '5', '1']);
});

test('a kill while the supply is off gives the drive power again, and stops a motor that restarts', async () => {
  const bench = await serveBench({ args: ['--defect', 'restarts-after-power-loss'] });
  const steps = [...busy, 'When I switch the supply off', 'And I wait 1 min', 'Then the shaft speed is below 1 rpm'];
  const { output } = await interrupt(bench, steps, ':OUTP OFF', 'SIGKILL');
  expect(output).toContain('Its guardian has stopped the drive');
  await delay(500);
  expect([await supplyState(bench), await shaft(bench)]).toEqual([
    ['ON', '24', '5'],
    [0, 0],
  ]);
});

test('a drive that a low supply has silenced gets its time to boot before the next scenario', async () => {
  const bench = await serveBench();
  bench.rig.drives.spindle.supply.bootTime = '6 s';
  let bootedAtMs = 0;
  bench.edits.psu = (lines) => {
    if (lines.includes(':SOUR:VOLT 3\n')) bootedAtMs = Infinity;
    if (lines.includes(':SOUR:VOLT 24')) bootedAtMs = performance.now() + 5000;
    return lines;
  };
  bench.edits.spindle = () => (performance.now() < bootedAtMs ? '' : undefined);
  const { code, output } = await runFeature(
    feature(
      ['Given a drive', 'When the supply drops to 3 V', 'Then the supply current is below 1 A'],
      ['Given a drive', 'Then the bus voltage is 24 V ± 1 V'],
    ),
    { rig: bench.rig },
  );
  expect(code, output).toBe(0);
});

test('a stop that cannot be confirmed switches the supply off for good, and "stop" then finds the rig safe', async () => {
  const bench = await serveBench({
    args: ['--defect', 'ignores-stop'],
    edit: ({ drives }) => Object.assign(drives.spindle, { stopTimeout: '1 s' }),
  });
  const loaded = [...busy, 'And a load of 20 mNm is applied', 'Then the drive is running'];
  const { code, output, cwd, scenarios } = await runFeature(feature(loaded, loaded), { rig: bench.rig });
  expect([code, scenarios[1].status], output).toEqual([3, 'skipped']);
  expect(output).toContain('The supply "psu" has been switched off, and is left off.');
  const commands = bench.commands();
  expect(commands.slice(commands.lastIndexOf('STOP'), commands.lastIndexOf('ABOR') + 1)).toEqual([
    'STOP',
    ':OUTP OFF',
    'ABOR',
  ]);
  const stopped = await drivespec(['stop', '--rig', 'rig.yaml'], { cwd });
  expect([stopped.code, stopped.stdout]).toEqual([0, 'spindle: stopped. It does not answer, and its supply is off.\n']);
  expect((await supplyState(bench))[0]).toBe('OFF');
});

test('"stop" undoes what somebody else has left, and "doctor" only reads', async () => {
  const bench = await serveBench();
  await Promise.all([
    ask(bench.ports.psu, 'VOLT 30'),
    ask(bench.ports.dyno, 'SPE 500'),
    ask(bench.ports.relays, 'REL4 1'),
  ]);
  const cwd = project({ 'rig.yaml': bench.rig });
  const doctor = await drivespec(['doctor', '--rig', 'rig.yaml'], { cwd });
  expect([doctor.code, bench.commands()], doctor.output).toEqual([0, []]);
  expect(doctor.stdout).toMatch(/psu \(.*\): RIGOL TECHNOLOGIES,DP832,SIMULATED,00.01.16; it is on/);
  const stopped = await drivespec(['stop', '--rig', 'rig.yaml'], { cwd });
  expect(stopped.code, stopped.output).toBe(0);
  expect([await supplyState(bench), await shaft(bench), await ask(bench.ports.relays, 'REL4?')]).toEqual([
    ['ON', '24', '5'],
    [0, 0],
    ['0'],
  ]);
});

test('"stop" does not wait for a silent instrument whose switch may have cut communication', async () => {
  const bench = await serveBench();
  bench.rig.drives.spindle.conditions = { 'communication is lost': { switch: 'sensor' } };
  bench.edits.relays = () => {
    bench.sent.push('to the relays');
    return '';
  };
  const stop = start(['stop', '--rig', 'rig.yaml'], { cwd: project({ 'rig.yaml': bench.rig }) });
  await expect.poll(() => bench.sent, { timeout: 60_000, interval: 10 }).toContain('STOP');
  stop.child.kill('SIGKILL');
  const tries = bench.sent.slice(0, bench.sent.indexOf('STOP')).filter((line) => line === 'to the relays');
  expect(tries.length).toBeLessThan(2);
});

test('a load that falls silent is a rig error, halts the run, and does not keep the supply from being made safe', async () => {
  const bench = await serveBench();
  const running = runFeature(feature([...busy, ...longSweep], busy), { rig: bench.rig });
  await expect.poll(() => bench.sent, { timeout: 60_000, interval: 10 }).toContain('TORQ 0.021');
  bench.edits.dyno = () => '';
  const { code, output, scenarios } = await running;
  expect([code, ...scenarios.map(({ blame, status }) => blame ?? status)], output).toEqual([3, 'rig', 'skipped']);
  expect(output).toContain('THE BENCH MAY NOT BE SAFE. The load "dyno"');
  expect(await supplyState(bench)).toEqual(['ON', '24', '5']);
}, 180_000);

const load = 'And a load of 50 mNm is applied';
const starts = 'And the motor is running at 1000 rpm';
const loadProfile = readFileSync(join(root, 'profiles/simulated-load.yaml'), 'utf8');
// Its speed set-point is 0.
const deadBrake = (lines) => lines.replace('MEAS:TORQ?', 'SPE?');

test.each([
  ['does nothing', deadBrake, [load, starts], 'but measures 0 N·m on a shaft that turns'],
  [
    'does nothing until the motor has stopped',
    deadBrake,
    [load, starts, 'And I stop the motor', 'And the motor stops within 5 s'],
    'was set to 0.05 N·m, but measures 0 N·m',
  ],
  [
    'does nothing until it is released',
    deadBrake,
    [load, starts, 'And the load is removed'],
    'was set to 0.05 N·m, but measures 0 N·m',
  ],
  [
    'stays on',
    (lines) => lines.replace('ABOR', 'TORQ 0.05'),
    [starts, load, 'And the load is removed'],
    'was released, but measures 0.05 N·m',
  ],
  [
    'stays on when it is released at rest',
    (lines) => lines.replace('ABOR', 'TORQ 0.05'),
    [load, 'And the load is removed', starts, 'And I stop the motor', 'And the motor stops within 5 s'],
    'was released, but measures 0.05 N·m',
  ],
  ['is not coupled', (lines) => deadBrake(lines).replace('MEAS:SPE?', 'SPE?'), [starts, load], 'Check the coupling'],
  [
    'is told to drive the shaft and does not',
    (lines) => lines.replace('MEAS:SPE?', 'TORQ?'),
    ['And the load drives the shaft at 900 rpm'],
    'was set to 900 rpm, but measures 0 rpm',
  ],
])('a brake that %s is a rig error, not a pass', async (_, edit, steps, message) => {
  const bench = await serveBench();
  bench.edits.dyno = edit;
  const { code, output } = await runFeature(feature(['Given a drive', ...steps, 'Then the drive reports no fault']), {
    rig: bench.rig,
  });
  expect([code, output]).toEqual([3, expect.stringContaining(message)]);
});

test('a brake that does nothing is still found after one reading that is not understood', async () => {
  const bench = await serveBench();
  let reads = 0;
  bench.edits.dyno = (lines) =>
    lines.includes('MEAS:TORQ?') && ++reads === 2 ? '*OPC?;*OPC?;*IDN?\n' : deadBrake(lines);
  const steps = [
    'Given a drive',
    load,
    'And I wait 3 s',
    starts,
    'And I stop the motor',
    'Then the motor stops within 5 s',
  ];
  const { code, output } = await runFeature(feature(steps), { rig: bench.rig });
  expect([code, output]).toEqual([3, expect.stringContaining('was set to 0.05 N·m, but measures 0 N·m')]);
});

test('a brake that does nothing and measures no speed is found by the speed of the drive', async () => {
  const bench = await serveBench();
  bench.edits.dyno = deadBrake;
  bench.rig.instruments.dyno.protocol = './load.yaml';
  const { code, output } = await runFeature(feature(['Given a drive', starts, load, 'Then the drive is running']), {
    rig: bench.rig,
    files: { 'load.yaml': loadProfile.replace(', shaft speed: speed', '') },
  });
  expect([code, output]).toEqual([3, expect.stringContaining('but measures 0 N·m on a shaft that turns')]);
});

test('a brake that stays on after its scenario is a rig error in the next', async () => {
  const bench = await serveBench();
  bench.edits.dyno = (lines) => (bench.sent.includes('TORQ 0.05') ? lines.replace('ABOR', 'TORQ 0.05') : lines);
  const stops = ['And I stop the motor', 'Then the motor stops within 5 s'];
  const idles = ['Given a drive', starts, 'And I wait 1 s', 'Then the input power is below 4 W'];
  const text = feature(['Given a drive', starts, load, ...stops], ['Given a drive', starts, ...stops], idles);
  const { scenarios, output } = await runFeature(text, { rig: bench.rig });
  expect(scenarios, output).toMatchObject([
    { status: 'passed' },
    ...Array(2).fill({ blame: 'rig', message: expect.stringContaining('was released, but measures 0.05 N·m') }),
  ]);
});

test('a fault that an earlier scenario has latched passes no check', async () => {
  const { rig } = await serveBench();
  const drops = (volts, fault = 'an under-voltage') => [
    `When the supply drops to ${volts} V`,
    `Then the drive reports ${fault} fault within 2 s`,
  ];
  const scenarios = [
    drops(10),
    drops(23),
    drops(23, 'a'),
    ['And I execute FAULT_ACK', 'And the drive answers ACK', 'And I wait 100 ms', ...drops(10)],
    ['And I power-cycle the drive', ...drops(10)],
    ['And I clear the faults', ...drops(23)],
  ];
  const ran = await runFeature(feature(...scenarios.map((steps) => ['Given a drive', ...steps])), { rig });
  expect(
    ran.scenarios.map(({ blame, status }) => blame ?? status),
    ran.output,
  ).toEqual(['passed', 'spec', 'spec', 'passed', 'passed', 'drive']);
  expect(ran.scenarios[1].message).toContain('has reported under-voltage since before the scenario');
});

test('two drives on one supply each report the fault that it provokes', async () => {
  const { rig } = await serveBench({
    edit({ drives }) {
      drives.second = { protocol: 'stm32-mcp', supply: drives.spindle.supply };
    },
  });
  const trips = 'Then the drive reports an under-voltage fault within 2 s';
  const steps = [
    'Given the drive "spindle"',
    'When the supply drops to 10 V',
    trips,
    'Given the drive "second"',
    trips,
  ];
  const { code, output } = await runFeature(feature(steps), { rig });
  expect(code, output).toBe(0);
});

test('a release is not confirmed by a torque that was read just before the shaft started', async () => {
  const bench = await serveBench();
  let isFirst = true;
  // The first reading after the release is as of a shaft at rest, with a speed that follows.
  bench.edits.dyno = (lines) => {
    if (!bench.sent.includes('TORQ 0.05')) return lines;
    const held = lines.replace('ABOR', 'TORQ 0.05');
    if (bench.sent.lastIndexOf('ABOR') < bench.sent.indexOf('TORQ 0.05') || !isFirst || !lines.includes('MEAS:'))
      return held;
    isFirst = false;
    return held.replace(/MEAS:\w+\?/, 'SPE?');
  };
  const steps = [
    starts,
    load,
    'And the load is removed',
    'And I wait 2 s',
    'And I stop the motor',
    'Then the motor stops within 5 s',
  ];
  const { code, output } = await runFeature(feature(['Given a drive', ...steps]), { rig: bench.rig });
  expect([code, output]).toEqual([3, expect.stringContaining('was released, but measures 0.05 N·m')]);
});

test('a brake that lets go is a rig error, even if the load is removed before the end', async () => {
  const bench = await serveBench();
  let isConfirmed = false;
  bench.edits.dyno = (lines) => {
    const edited = isConfirmed ? deadBrake(lines) : lines;
    isConfirmed ||= lines.includes('MEAS:TORQ?');
    return edited;
  };
  const steps = ['Given a drive', starts, load, 'Then the drive reports no fault for 10 s', 'And the load is removed'];
  const { code, output } = await runFeature(feature(steps), { rig: bench.rig });
  expect([code, output]).toEqual([3, expect.stringContaining('was set to 0.05 N·m, but measures 0 N·m')]);
});

test('a brake that was left on is released, and one that is set at rest is confirmed once the shaft turns', async () => {
  const bench = await serveBench();
  await ask(bench.ports.dyno, 'TORQ 0.1');
  const { code, output } = await runFeature(
    feature(
      ['Given a drive', starts, 'Then the shaft torque is below 1 mNm'],
      [
        'Given a drive',
        load,
        starts,
        'And I stop the motor',
        'Then the motor stops within 5 s',
        'And the load is removed',
      ],
    ),
    { rig: bench.rig },
  );
  expect(code, output).toBe(0);
});

test.each([
  ['is commanded', {}, 'When I power-cycle the drive'],
  ['is only read', { limits: undefined }, 'When I wait 10 ms'],
])('a supply that %s, and that somebody switches off, stays off and is a rig error', async (_, keys, step) => {
  const bench = await serveBench();
  Object.assign(bench.rig.instruments.psu, keys);
  bench.edits.psu = (lines) => lines.replace(':MEAS:CURR?', ':OUTP OFF\n:MEAS:CURR?');
  const { code, output } = await runFeature(feature(['Given a drive', 'Then the supply current is below 1 A', step]), {
    rig: bench.rig,
  });
  expect([code, output]).toEqual([3, expect.stringContaining('went off during the scenario, and is left so.')]);
  expect(bench.commands().filter((line) => ('limits' in keys ? line !== 'ABOR' : line === ':OUTP ON'))).toEqual([]);
});

test('"stop" does not take a drive for stopped because another supply is off', async () => {
  const edit = ({ drives }) => Object.assign(drives.spindle, { stopTimeout: '1 s' });
  const [bench, other] = await Promise.all([serveBench({ edit, args: ['--defect', 'ignores-stop'] }), serveBench()]);
  await ask(other.ports.psu, ...foundOff);
  const { supply, ...unfed } = bench.rig.drives.spindle;
  const { cwd } = await runFeature(feature(['Given a drive', starts, 'Then the drive is running']), {
    rig: {
      instruments: other.rig.instruments,
      drives: { spindle: { protocol: unfed.protocol, link: unfed.link, limits: unfed.limits, stopTimeout: '1 s' } },
    },
    files: { 'wrong.yaml': { instruments: other.rig.instruments, drives: { spindle: { ...unfed, supply } } } },
  });
  const { code, output } = await drivespec(['stop', '--rig', 'wrong.yaml'], { cwd });
  expect([code, output]).toEqual([3, expect.stringContaining('THE MOTOR MAY STILL BE RUNNING')]);
});

test('a scenario that only sets a switch, which may start the motor, ends with a stop', async () => {
  const bench = await serveBench();
  const steps = ['Given a drive', 'When I switch "sensor" off', 'Then the drive reports no fault'];
  const { code, output } = await runFeature(feature(steps), { rig: bench.rig });
  expect([code, bench.sent.includes('STOP')], output).toEqual([0, true]);
});

test.each([
  ['the rig has no supply', { supply: undefined }],
  ['the supply stays on', {}],
  ['the power.off command fails', { supply: undefined, power: { off: [process.execPath, '-e', 'process.exit(1)'] } }],
])('an emergency stop stays pressed if the stop is not confirmed and %s', async (_, keys) => {
  const bench = await serveBench();
  Object.assign(bench.rig.drives.spindle, keys);
  bench.edits.psu = (lines) => lines.replace(':OUTP OFF', ':OUTP ON');
  const steps = [
    'Given a drive',
    starts,
    'When the emergency stop is pressed',
    'Then the drive reports no fault for 1 min',
  ];
  const relays = () => bench.commands().filter((line) => line.startsWith('REL'));
  bench.edits.spindle = () => (relays().length > 0 ? '' : undefined);
  const { code, output } = await runFeature(feature(steps), { rig: bench.rig });
  expect([code, relays()], output).toEqual([3, ['REL2 0']]);
  expect(output).toContain('is left as it is');
});

test('a command that is still switching on when the runner is killed does not get to finish', async () => {
  const log = (text, afterMs) => [
    process.execPath,
    '-e',
    `const log = (text) => require("fs").appendFileSync("log", text); log("."); setTimeout(log, ${afterMs}, "${text}")`,
  ];
  const switches = { short: { on: log('on', 4000), off: log('off', 0) } };
  const cwd = project({
    log: '',
    'rig.yaml': { drives: { dut: { protocol: 'stm32-mcp', link: { type: 'simulator' }, switches } } },
    'a.feature': feature(['Given a drive', 'When I switch "short" on', 'Then the drive reports no fault']),
  });
  const run = start(['run', 'a.feature', '--rig', 'rig.yaml'], { cwd });
  await expect.poll(() => readFileSync(join(cwd, 'log'), 'utf8'), { timeout: 30_000, interval: 10 }).toBe('.');
  run.child.kill('SIGKILL');
  await Promise.all([run.ended, delay(5000)]);
  expect(readFileSync(join(cwd, 'log'), 'utf8')).toMatch(/off$/);
});

test('switches and inputs run commands with no shell, and a kill undoes them', async () => {
  const write = (text) => [process.execPath, '-e', 'require("fs").writeFileSync("state", process.argv[1])', text];
  const keys = {
    switches: { lamp: { on: write('high'), off: write('$HOME;') } },
    inputs: { light: { command: [process.execPath, '-p', 'require("fs").readFileSync("state", "utf8")'] } },
  };
  const steps = ['Given a drive', 'When I switch "lamp" on', 'Then the input "light" is on'];
  const cwd = project({
    'rig.yaml': { drives: { dut: { protocol: 'stm32-mcp', link: { type: 'simulator' }, ...keys } } },
    'a.feature': feature(steps, ['Given a drive', 'Then the input "light" is off'], [...steps, 'And I wait 10 min']),
  });
  const run = start(['run', 'a.feature', '--rig', 'rig.yaml'], { cwd });
  await run.printed(/printed "\$home;", which is neither on nor off/);
  await expect.poll(() => readFileSync(join(cwd, 'state'), 'utf8'), { timeout: 30_000 }).toBe('high');
  run.child.kill('SIGKILL');
  expect((await run.ended).stderr).toContain('needed no stop. Its instruments have been made safe.');
  expect(readFileSync(join(cwd, 'state'), 'utf8')).toBe('$HOME;');
});

test('a station leaves the supply as it was found after each unit, and its record and the reports name the instruments', async () => {
  const bench = await serveBench();
  await ask(bench.ports.psu, ...foundOff);
  const plan = feature(['Given a drive', 'Then the supply current is below 50 mA']);
  const { cwd, run, out } = await runFeature(plan, { rig: bench.rig });
  const named = { name: 'psu', protocol: 'rigol-dp800', simulated: false, serialNumber: 'SIMULATED' };
  expect([run.scenarios[0].instruments, run.rigs[0].instruments]).toMatchObject([
    [named, { name: 'dyno' }],
    [named, { name: 'dyno' }],
  ]);
  for (const file of ['report.html', 'junit.xml'])
    expect(readFileSync(join(out, file), 'utf8')).toContain('DP832, serial number SIMULATED');
  const station = start(['station', 'test.feature', '--rig', 'rig.yaml', '--db', 'a.db', '--stdin'], { cwd });
  bench.sent.length = 0;
  station.child.stdin.end('SN1\nSN2\n');
  expect((await station.ended).code).toBe(0);
  expect(bench.commands().filter((line) => line.startsWith(':OUTP'))).toEqual([
    ':OUTP ON',
    ':OUTP OFF',
    ':OUTP ON',
    ':OUTP OFF',
  ]);
  expect((await drivespec(['records', 'show', 'SN2', '--db', 'a.db'], { cwd })).stdout).toMatch(
    /Instruments +psu \(RIGOL TECHNOLOGIES DP832, serial number SIMULATED/,
  );
});

test('an instrument with another serial number is sent nothing but the identity query', async () => {
  const bench = await serveBench();
  bench.rig.instruments.psu.serialNumber = 'DP8C1';
  const { code, output } = await runFeature(feature([...busy, 'Then the drive is running']), { rig: bench.rig });
  expect([code, bench.sent], output).toEqual([3, ['*IDN?']]);
});
