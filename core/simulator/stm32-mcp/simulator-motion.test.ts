import { describe, expect, it } from 'vitest';
import { stm32Bench } from '../../../test/helpers/drives/stm32-bench';
import { simulator } from './simulator';

const worstError = (samples, target) => Math.max(...samples.map((value) => Math.abs(value / target - 1)));

describe.each(simulator.firmwares)('the motor of %s', (firmware) => {
  const running = (speedRpm, build = {}) => {
    const drive = stm32Bench(firmware, build);
    drive.run(speedRpm, 2500);
    return drive;
  };

  it('coasts on through a power cycle, which forgets what was written', () => {
    const drive = running(1500);
    const factoryKp = drive.read('SPEED_KP');
    drive.write('SPEED_KP', 123);
    drive.device.change({ ambientC: 40 });
    drive.device.powerCycle();
    drive.wait(100);
    expect([drive.state(), drive.read('SPEED_KP'), drive.read('HEATS_TEMP')]).toEqual(['IDLE', factoryKp, 40]);
    expect(drive.shaftRpm()).toBeGreaterThan(1300);
    expect(drive.shaftRpm()).toBeLessThan(1450);
  });

  it.each([1500, -1500, 3000])('holds %i rpm within 1 %% from 2.5 s after START', (speedRpm) => {
    const drive = running(speedRpm);
    const readings = drive.record(1000, () => drive.read('SPEED_MEAS'));
    expect(drive.state()).toBe('RUN');
    expect(worstError(readings, speedRpm)).toBeLessThan(0.01);
  });

  it.each([0, 1, 2, 3, 4])('comes up to 300 rpm without overshoot and holds it (seed %i)', (seed) => {
    const drive = stm32Bench(firmware, { seed });
    drive.run(300);
    const shaft = drive.record(20_000, drive.shaftRpm);
    expect(Math.max(...shaft)).toBeLessThan(306);
    expect(worstError(shaft.slice(2500), 300)).toBeLessThan(0.02);
    expect(drive.read('SPEED_MEAS')).toBe(300);
  });

  it.each([undefined, 2, 33, 200])('steps from 600 to 1500 rpm cleanly (full scale %s A)', (fullScaleCurrent) => {
    const drive = running(600, { options: { fullScaleCurrent } });
    drive.write('RAMP_FINAL_SPEED', 1500);
    const shaft = drive.record(2000, drive.shaftRpm);
    expect(Math.max(...shaft)).toBeLessThan(1500 * 1.05);
    expect(worstError(shaft.slice(500), 1500)).toBeLessThan(0.02);
  });

  it('droops under load by what a proportional gain alone allows', () => {
    const drive = running(1500, { settings: { viscousFriction: 0, dryFriction: '0 Nm' } });
    drive.write('SPEED_KI', 0);
    drive.write('SPEED_KP', 1600);
    drive.wait(500);
    const freeRpm = drive.shaftRpm();
    drive.device.change({ loadNm: 0.04 });
    drive.wait(1000);
    // 0.04 N·m is 1 A, or 3276.7 s16A; the gain is 1600 / 16 s16A for each 6 rpm.
    expect(Math.abs(freeRpm - drive.shaftRpm() - (3276.7 / 100) * 6)).toBeLessThan(2);
    expect(Math.abs(drive.read('TORQUE_MEAS') - 3277)).toBeLessThan(40);
    drive.write('SPEED_KI', (20_000 / (16_384 / drive.read('SPEED_KI_DIV'))) | 0);
    drive.wait(2000);
    expect(Math.abs(drive.shaftRpm() - freeRpm)).toBeLessThan(3);
  });

  it('coasts from 3000 rpm to rest within 3 s, long after the drive is idle', () => {
    const drive = running(3000);
    drive.execute('STOP_MOTOR');
    drive.wait(500);
    expect(drive.state()).toBe('IDLE');
    expect(drive.shaftRpm()).toBeGreaterThan(1500);
    expect(drive.read('SPEED_MEAS') > 1500).toBe(firmware !== 'mcsdk-5.4');
    drive.wait(2500);
    expect([drive.shaftRpm(), drive.read('SPEED_MEAS')]).toEqual([0, 0]);
  });

  it.each([
    [{ supplyV: 6 }, { supplyV: 24 }, 0x40004, 0x04],
    [{ supplyV: 36 }, { supplyV: 24 }, 0x20002, 0x02],
    [{ ambientC: 95 }, { ambientC: 25 }, 0x80008, 0x08],
    [{ shorted: true }, { shorted: false }, 0x40, 0x40],
    [{ sensorLost: true }, { sensorLost: false }, 0x20, 0x20],
  ])('trips on %o, latches, and runs again only after FAULT_ACK', (cause, cure, during, after) => {
    const drive = running(600);
    drive.device.change(cause);
    drive.wait(10);
    expect([drive.read('FLAGS'), drive.device.motors()[0].bridgeOn]).toEqual([during, false]);
    drive.device.change(cure);
    drive.run(600, 3000);
    expect([drive.read('FLAGS'), drive.state(), drive.shaftRpm()]).toEqual([after, 'FAULT_OVER', 0]);
    drive.execute('FAULT_ACK');
    drive.wait(100);
    expect([drive.read('FLAGS'), drive.state()]).toEqual([0, 'IDLE']);
    drive.run(600, 2500);
    expect(drive.state()).toBe('RUN');
  });

  it('trips with a blocked shaft: by heat with an encoder, else for want of speed feedback', () => {
    const drive = running(1500);
    drive.device.change({ blocked: true });
    drive.wait(120_000);
    expect(drive.read('FLAGS') & 0xffff).toBe(firmware !== 'mcsdk-5.4-encoder' ? 0x20 : 0x08);
  });

  it('runs on through a masked fault', () => {
    const drive = running(600, { settings: { maskedFaults: ['OVER_TEMPERATURE'], ambient: '95 °C' } });
    expect([drive.state(), drive.read('HEATS_TEMP') >= 95]).toEqual(['RUN', true]);
  });

  it('is one of two on a dual drive, each with its own state', () => {
    const drive = stm32Bench(firmware, { options: { motors: 2 } });
    expect(drive.send('42 01 00 43')).toBe('F0 01 01 F2');
    drive.run(900, 2500);
    expect([drive.shaftRpm(0), Math.round(drive.shaftRpm(1) / 100)]).toEqual([0, 9]);
    expect(drive.send('62 01 02 65')).toBe('FF 01 0B 0C');
    expect(drive.state()).toBe('RUN');
    drive.write('TARGET_MOTOR', 0);
    expect(drive.state()).toBe('IDLE');
  });

  it('reads 5 % high with that defect', () => {
    const drive = running(1500, { defects: ['speed-reads-high'] });
    expect(drive.read('SPEED_MEAS') / drive.shaftRpm()).toBeCloseTo(1.05, 2);
  });

  it('keeps running after an acknowledged STOP with that defect', () => {
    const drive = running(1500, { defects: ['ignores-stop', 'accepts-bad-checksum'] });
    expect(drive.execute('STOP_MOTOR')).toBe('F0 00 F0');
    drive.wait(1000);
    expect(drive.send('02 01 02 FF')).toBe('F0 01 06 F7');
  });
});

it.each([
  ['manual', [3, 16, 17, 18, 4, 5, 6]],
  ['mcsdk-5.4', [3, 16, 17, 18, 4, 19, 5, 6]],
  ['mcsdk-5.4-encoder', [3, 1, 13, 14, 15, 2, 7, 8, 9, 0, 3, 16, 17, 18, 4, 5, 6]],
])('%s passes through the recorded states as it first starts', (firmware, expected) => {
  const drive = stm32Bench(firmware);
  drive.execute('START_MOTOR');
  const seen = [drive.read('STATUS'), ...drive.record(2000, () => drive.read('STATUS'))];
  expect(seen.filter((state, index) => state !== seen[index - 1])).toEqual(expected);
});

it.each([
  [1000, 996],
  [1002, 1002],
  [-1000, -996],
  [5, 0],
  [200_000, -193_218],
])('real firmware keeps a speed of %i rpm as %i rpm', (written, read) => {
  const drive = stm32Bench('mcsdk-5.4');
  drive.write('RAMP_FINAL_SPEED', written);
  expect(drive.read('RAMP_FINAL_SPEED')).toBe(read);
});

describe('real firmware with a turning shaft', () => {
  const sensorless = () => {
    const drive = stm32Bench('mcsdk-5.4');
    drive.run(900, 3000);
    return drive;
  };

  it('holds a sensorless speed in a fault, with the shaft at rest, until FAULT_ACK', () => {
    const drive = sensorless();
    drive.device.change({ supplyV: 6 });
    drive.wait(5000);
    expect(drive.shaftRpm()).toBe(0);
    expect(drive.send('02 01 1E 21')).toBe('F0 04 84 03 00 00 7C');
    drive.device.change({ supplyV: 24 });
    drive.wait(10);
    expect([drive.state(), drive.read('SPEED_MEAS')]).toEqual(['FAULT_OVER', 900]);
    drive.execute('FAULT_ACK');
    expect(drive.read('SPEED_MEAS')).toBe(0);
  });

  it('holds a sensorless speed through STOP, and gives 0 in IDLE while the shaft turns', () => {
    const drive = sensorless();
    drive.execute('STOP_MOTOR');
    drive.wait(390);
    expect([drive.state(), drive.read('SPEED_MEAS')]).toEqual(['STOP', 900]);
    drive.wait(20);
    expect([drive.state(), drive.read('SPEED_MEAS')]).toEqual(['IDLE', 0]);
    expect(drive.shaftRpm()).toBeGreaterThan(400);
  });

  it("gives a false speed for 16 ms after an encoder's first alignment, of a size that differs from unit to unit", () => {
    const spikes = [1, 2, 3, 4, 5, 6].map((seed) => {
      const drive = stm32Bench('mcsdk-5.4-encoder', { seed });
      drive.run(900);
      const samples = drive.record(1100, () => [drive.state(), drive.read('SPEED_MEAS'), drive.shaftRpm()]);
      const wrong = samples.filter(([, rpm]) => rpm !== 0);
      expect(wrong).toEqual(Array(16).fill(['STOP', wrong[0][1], 0]));
      return Math.abs(wrong[0][1]);
    });
    expect(new Set(spikes).size).toBe(6);
    expect(Math.max(...spikes)).toBeGreaterThan(2000);
  });

  it('hides IQ_SPEEDMODE after a stop, and applies it again at the next start', () => {
    const drive = sensorless();
    drive.write('IQ_SPEEDMODE', 321);
    drive.execute('STOP_MOTOR');
    drive.wait(3000);
    expect(drive.read('IQ_SPEEDMODE')).toBe(0);
    drive.run(900, 3000);
    expect(drive.read('IQ_SPEEDMODE')).toBe(321);
  });

  it("starts a torque ramp from the speed loop's last torque, not from a current reference", () => {
    const drive = sensorless();
    const loopTorque = drive.read('TORQUE_REF');
    drive.ask('SET_CURRENT_REF', -500, 0);
    drive.wait(20);
    drive.ask('SET_TORQUE_RAMP', 0, 10_000);
    drive.wait(10);
    expect(Math.abs(drive.read('TORQUE_REF') - loopTorque)).toBeLessThan(100);
  });
});
