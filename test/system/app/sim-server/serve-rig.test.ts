import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ask, serveBench } from '../../../helpers/bench';
import { drivespec, feature, project, runFeature, runReadyMade, start } from '../../../helpers/drivespec';
import { ptyPair } from '../../../helpers/pty';

const run = async (program, ...args) => (await promisify(execFile)(program, args, { timeout: 60_000 })).stdout;
const busVoltageIs = (rig, range) => {
  const { protocol, link } = rig.drives.spindle;
  return runFeature(feature(['Given a drive', `Then the bus voltage is ${range}`]), {
    rig: { drives: { dut: { protocol, link } } },
  });
};

test("sigrok-cli's own driver for the DP832 sets and reads the simulated supply, and the drive sees it", async () => {
  const { ports, rig } = await serveBench();
  const sigrok = (...args) => run('sigrok-cli', '-d', `scpi-pps:conn=tcp-raw/127.0.0.1/${ports.psu}`, ...args);
  await sigrok('-g', '1', '--config', 'voltage_target=20', '--set');
  expect(Number(await sigrok('-g', '1', '--get', 'voltage_target'))).toBe(20);
  // The drive's 0.6 W at rest are 30 mA.
  const samples = await sigrok('--samples', '1');
  expect(samples).toMatch(/V1: 20\.0+ V/);
  expect(samples).toMatch(/I1: 30\.0* mA/);
  expect((await busVoltageIs(rig, 'exactly 20 V')).code).toBe(0);
  await sigrok('-g', '1', '--config', 'enabled=off', '--set');
  expect(await ask(ports.psu, 'OUTP?')).toEqual(['OFF']);
});

const visa = `
import pyvisa, sys
psu = pyvisa.ResourceManager('@py').open_resource(sys.argv[1], read_termination='\\n', timeout=10000)
print(psu.query('*IDN?'))
psu.write('SOURce:VOLTage:LEVel 18.5;:CURR 1.5')
print(psu.query('meas:volt?;:sour:curr?'))
psu.write('VOLTA 3')
psu.write('VOLT -3')
print(psu.query('SYST:ERR?'), psu.query('SYSTem:ERRor?'), psu.query('SYST:ERR?'), psu.query_ascii_values('VOLT?'))
`;
const visaOutput = `RIGOL TECHNOLOGIES,DP832,SIMULATED,00.01.16
18.500000;1.500000
-113,"Undefined header" -222,"Data out of range" 0,"No error" [18.5]
`;

test('pyvisa drives the simulated supply over TCP', async () => {
  const { ports } = await serveBench();
  expect(await run('/usr/bin/python3', '-c', visa, `TCPIP::127.0.0.1::${ports.psu}::SOCKET`)).toBe(visaOutput);
});

test('a rig on serial ports is served on their other ends, to pyvisa and to a run', async () => {
  const [board, psu] = [await ptyPair(), await ptyPair()];
  const rigOn = (end) => ({
    instruments: {
      psu: {
        protocol: 'rigol-dp800',
        link: { type: 'serial', path: psu[end], baud: 9600 },
        limits: { voltage: '30 V' },
      },
    },
    drives: {
      dut: {
        protocol: 'stm32-mcp',
        link: { type: 'serial', path: board[end], latency: '200 ms' },
        supply: { instrument: 'psu', voltage: '24 V' },
      },
    },
  });
  await start(['sim', '--rig', 'far.yaml'], { cwd: project({ 'far.yaml': rigOn('b') }) }).printed(/^ready/m);
  expect(await run('/usr/bin/python3', '-c', visa, `ASRL${psu.a}::INSTR`)).toBe(visaOutput);
  const steps = [
    'Given a drive',
    'Then the bus voltage is exactly 24 V',
    'When I set the supply to 20 V',
    'Then the bus voltage is exactly 20 V',
  ];
  const { code, output } = await runFeature(feature(steps), { rig: rigOn('a') });
  expect(code, output).toBe(0);
});

test('a serial port is served with the character format of the rig file', async () => {
  const { b: path } = await ptyPair();
  const rig = {
    drives: { dut: { protocol: 'stm32-mcp', link: { type: 'serial', path, parity: 'odd', stopBits: 2 } } },
  };
  await start(['sim', '--rig', 'rig.yaml'], { cwd: project({ 'rig.yaml': rig }) }).printed(/^ready/m);
  expect((await run('stty', '-a', '-F', path)).split(/\s+/)).toEqual(expect.arrayContaining(['parodd', 'cstopb']));
});

/** Runs a file of acceptance specs on a served rig, and gives the number that passed. */
async function countPassed(name, rig) {
  // Steps that are timed to 20 ms or need a steady link get further tries on a busy machine.
  const {
    code,
    output,
    run: result,
  } = await runReadyMade(`features/acceptance/${name}.feature`, { rig, args: ['--retry', '2'] });
  expect([code, result.simulated], output).toEqual([0, false]);
  return result.counts.passed;
}

test.each([
  ['supply', 5],
  ['load', 7],
  ['protection', 4],
  ['speed', 10],
])(
  'the acceptance specs in %s.feature pass on the example bench, in another process',
  async (name, passed) => {
    const { rig } = await serveBench({
      edit({ drives }) {
        if (name === 'speed')
          drives.second = { protocol: 'alientek', supply: drives.spindle.supply, limits: { speed: '300 rpm' } };
      },
    });
    expect(await countPassed(name, rig)).toBe(passed);
  },
  400_000,
);

test('the acceptance specs of a servo pass on the same instruments, with the drive behind an SLCAN adapter', async () => {
  const { rig } = await serveBench({
    edit(bench) {
      const { supply, load } = bench.drives.spindle;
      bench.drives = {
        joint: {
          protocol: 'myactuator',
          link: { type: 'slcan', latency: '200 ms' },
          limits: { speed: '600 rpm' },
          allow: ['rom-write'],
          supply,
          load,
          switches: { brake: { instrument: 'relays', point: 'relay 1' } },
          inputs: { 'brake release': { instrument: 'relays', point: 'input 1' } },
        },
      };
    },
  });
  expect(await countPassed('servo', rig)).toBe(6);
}, 400_000);

test.each([
  [['--rig', 'rig.yaml'], 'has no real link'],
  [['--rig', 'rig.yaml', '--tcp', '0'], 'Leave --tcp out'],
  [['--rig', 'rig.yaml', '--defect', 'rust'], 'a setting or defect "rust"'],
  [['--rig', 'rig.yaml', 'alientek'], 'either a protocol or --rig'],
])('sim %j is refused', async (args, message) => {
  const cwd = project({ 'rig.yaml': { drives: { dut: { protocol: 'stm32-mcp', link: { type: 'simulator' } } } } });
  expect(await drivespec(['sim', ...args], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
