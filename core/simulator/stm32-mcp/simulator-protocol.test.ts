import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toHex } from '../../../protocol/bytes';
import { encodeFrame } from '../../../protocol/stm32-mcp/frame';
import { stm32Bench } from '../../../test/helpers/drives/stm32-bench';
import { simulator } from './simulator';

const ACK = 'F0 00 F0';
const idle = 'F0 01 00 F1';
const getStatus = '02 01 02 05';
const byteMs = 10 / 115.2;
const frame = (header, payload) => toHex(encodeFrame(header, payload));

describe("the manual's drive", () => {
  it('times out 25 ms after the first byte, whatever follows it, and is then aligned again', () => {
    const drive = stm32Bench('manual');
    drive.send('01');
    drive.wait(20);
    drive.send('03 05');
    expect([drive.wait(4.9), drive.wait(0.2), drive.send(getStatus), drive.wait(100)]).toEqual([
      '',
      'FF 01 09 0A',
      idle,
      '',
    ]);
  });

  it('counts the wire time of a long unfinished frame', () => {
    const drive = stm32Bench('manual', { byteMs });
    drive.send(`01 80${' 00'.repeat(99)}`);
    expect([drive.wait(24.9 - 100 * byteMs), drive.wait(0.2)]).toEqual(['', 'FF 01 09 0A']);
  });

  it('never times out with that defect', () => {
    const drive = stm32Bench('manual', { defects: ['no-receive-timeout'] });
    expect([drive.send('02 01'), drive.wait(5000), drive.send('02 05')]).toEqual(['', '', idle]);
  });

  it('takes a payload of 128 bytes, and answers OVERRUN to a longer one', () => {
    const drive = stm32Bench('manual');
    expect(drive.send(`02 80 02${' 00'.repeat(127)} 84`)).toBe(idle);
    expect(drive.send(`02 81 02${' 00'.repeat(128)} 85`)).toBe('FF 01 08 09');
  });

  it('answers OVERRUN to a request that does not wait for the last reply, then recovers', () => {
    const drive = stm32Bench('manual');
    expect([drive.send(`${getStatus} ${getStatus}`), drive.send(getStatus)]).toEqual([`${idle} FF 01 08 09`, idle]);
  });

  it.each([
    ['an unknown frame code', '00 00 00', 'FF 01 01 02'],
    ['a command that only real firmware has', '03 01 05 09', 'FF 01 07 08'],
    ['a command with no id', '03 00 03', 'FF 01 07 08'],
    ['a ramp that is cut short', '07 01 10 18', 'FF 01 05 06'],
    ['a read of a write-only register', '02 01 41 44', 'FF 01 03 04'],
    ['a read of a DAC source', '02 01 23 26', 'FF 01 03 04'],
    ['a request to the profiler', '0B 00 0B', 'FF 01 0C 0D'],
  ])('refuses %s', (_, request, reply) => {
    expect(stm32Bench('manual').send(request)).toBe(reply);
  });

  it('has integer version bytes, 32-bit board ids and a readable speed range', () => {
    const drive = stm32Bench('manual', { settings: { maxSpeed: '5000 rpm' } });
    expect(drive.send('06 00 06')).toMatch(/^F0 20 05 04 05 53 54 20/);
    expect(drive.send('02 01 72 75')).toMatch(/^F0 04/);
    expect([drive.read('MAX_APP_SPEED'), drive.read('MIN_APP_SPEED')]).toEqual([5000, 0]);
  });

  it.each([
    ['RAMP_FINAL_SPEED', -1001],
    ['TORQUE_REF', -700],
    ['FLUX_REF', 50],
    ['OBSERVER_CR_C1', -5],
    ['FLUXWK_BUS', 90],
    ['FF_1Q', -100_000],
    ['PFC_V_KD', 12],
  ])('reads %s back exactly', (name, value) => {
    const drive = stm32Bench('manual');
    expect([drive.write(name, value), drive.read(name)]).toEqual([ACK, value]);
  });

  it('has the PFC registers and commands only when they are built in', () => {
    const [full, bare] = [stm32Bench('manual'), stm32Bench('manual', { settings: { features: [] } })];
    expect([full.execute('PFC_ENABLE'), full.read('PFC_ENABLED')]).toEqual([ACK, 1]);
    expect([bare.execute('PFC_ENABLE'), bare.write('PFC_V_KP', 1)]).toEqual(['FF 01 07 08', 'FF 01 02 03']);
  });

  it('puts off current references until it runs', () => {
    const drive = stm32Bench('manual');
    drive.ask('SET_CURRENT_REF', 300, -20);
    expect(drive.read('TORQUE_REF')).toBe(0);
    drive.execute('START_MOTOR');
    drive.wait(100);
    expect([drive.read('TORQUE_MEAS'), drive.read('FLUX_MEAS')]).toEqual([300, -20]);
  });

  it.each([
    [['STOP_MOTOR', 'START_MOTOR'], 'RUN'],
    [['STOP_MOTOR', 'START_MOTOR', 'STOP_MOTOR'], 'IDLE'],
  ])('obeys the last of %j', (names, state) => {
    const drive = stm32Bench('manual');
    drive.run(600, 1000);
    for (const name of names) drive.execute(name);
    drive.wait(1000);
    expect(drive.state()).toBe(state);
  });
});

describe.each(simulator.firmwares)('%s', (firmware) => {
  it('answers every whole frame with one reply, and its motor stays finite', () => {
    const header = fc.oneof(fc.integer({ min: 0, max: 0x12 }), fc.constantFrom(1, 3));
    const byte = fc.oneof(fc.nat(12), fc.nat(255));
    const frames = fc.array(fc.tuple(header, fc.array(byte, { maxLength: 10 }), fc.nat(300)), { size: 'medium' });
    const property = fc.property(frames, (requests) => {
      const drive = stm32Bench(firmware);
      drive.run(900, 1600);
      for (const [code, payload, waitMs] of requests) {
        const reply = drive.send(frame(code, payload)).split(' ');
        expect(reply.length).toBe(Number.parseInt(reply[1], 16) + 3);
        drive.wait(waitMs);
      }
      expect(Math.abs(drive.shaftRpm())).toBeLessThan(5000);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('leaves no timer behind when it is closed', () => {
    const drive = stm32Bench(firmware);
    drive.send('02');
    drive.device.close();
    expect(drive.timers.size).toBe(0);
  });
});

it('real firmware loses the start of a second write that follows the first on the wire, but not of a patient one', () => {
  const afterGap = (gapBytes) => {
    const drive = stm32Bench('mcsdk-5.4', { byteMs });
    drive.send(getStatus);
    drive.wait((gapBytes + 4) * byteMs);
    return [drive.send('02 01 03 06'), drive.wait(10), drive.send(getStatus)];
  };
  expect(afterGap(0)).toEqual(['', '', 'FF 01 0A 0B']);
  expect(afterGap(4)).toEqual(['F0 01 01 F2', '', idle]);
});
