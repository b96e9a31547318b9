import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { feature, runFeature, startSim } from '../../../../../helpers/drivespec';
import { ptyPair } from '../../../../../helpers/pty';

const benches = {
  async 'a pty'(firmware) {
    const { a, b } = await ptyPair();
    await startSim('stm32-mcp', '--serial', a, '--firmware', firmware);
    return { link: { type: 'serial', path: b }, leave: async (bytes) => writeFileSync(b, bytes) };
  },
  async TCP(firmware) {
    const { port } = await startSim('stm32-mcp', '--tcp', '0', '--firmware', firmware);
    const leave = async (bytes) => void (await once(connect(port, '127.0.0.1').end(bytes).resume(), 'close'));
    return { link: { type: 'tcp', port }, leave };
  },
};

async function expectPass(link, ...scenarios) {
  const rig = {
    drives: {
      board: {
        protocol: 'stm32-mcp',
        fullScaleCurrent: '10 A',
        limits: { speed: '2000 rpm', current: '6 A' },
        link: { ...link, latency: '300 ms' },
      },
    },
  };
  const run = await runFeature(feature(...scenarios.map((steps) => ['Given an STM32 drive', ...steps])), { rig });
  expect(
    run.scenarios.map(({ status }) => status),
    run.output,
  ).toEqual(scenarios.map(() => 'passed'));
  expect(run.code).toBe(0);
}

const asAtBoot = ['Then register STATUS reads IDLE', 'And register SPEED_KP reads 4000'];

describe.each(Object.entries(benches))('over %s, with the simulator in another process,', (_, bench) => {
  it('a drive guards its link, turns its motor and is left as it was found', async () => {
    await expectPass(
      (await bench('manual')).link,
      ['When I execute START_MOTOR with a bad checksum', 'Then the drive answers NACK BAD_CRC'],
      ['When I send the bytes "03"', 'Then the drive answers NACK TIMEOUT after 25 ms'],
      ['When I send the bytes "02 01 03 06"', 'Then the drive answers with the bytes "F0 01 01 F2"'],
      ['When I write 777 to register SPEED_KP', 'Then register SPEED_KP reads 777'],
      ['When I write 0 to register FLAGS', 'Then the drive answers NACK SET_READ_ONLY'],
      ['When I write 100 to register TORQUE_REF', 'Then the drive answers ACK'],
      ['Then register TORQUE_REF reads 0', 'And register CONTROL_MODE reads SPEED'],
      ['When I run the motor at 900 rpm', 'Then the speed reaches 900 rpm ± 2 % within 20 s'],
      asAtBoot,
    );
  });

  it('a cut-off frame does not harm the next scenario', async () => {
    const { link } = await bench('mcsdk-5.4');
    await expectPass(
      link,
      [...asAtBoot, 'When I send the bytes "01 03 05 FF F7"'],
      asAtBoot,
      [...asAtBoot, 'When I send the bytes "02 40"'],
      asAtBoot,
    );
  });

  it.each(['55', '0301', '017F05'])('the bytes %s, left by another program, do not harm the run', async (bytes) => {
    const { link, leave } = await bench('mcsdk-5.4');
    await leave(Buffer.from(bytes, 'hex'));
    await expectPass(link, asAtBoot);
  });
});
