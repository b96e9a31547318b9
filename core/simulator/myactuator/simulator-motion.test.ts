import { describe, expect, it } from 'vitest';
import { myActuatorBench } from '../../../test/helpers/drives/myactuator-bench';

const int32 = (value) => Buffer.from(Int32Array.of(value).buffer).toString('hex');
const speed = (rpm) => `A2000000${int32(rpm * 600)}`;
const worstError = (samples, target) => Math.max(...samples.map((value) => Math.abs(value / target - 1)));

function enabled(options = {}, build = {}) {
  const drive = myActuatorBench(options, build);
  drive.enable();
  return drive;
}

describe.each(['v2', 'v3', 'v4'])('the motor of %s', (dialect) => {
  it.each([60, 300, -300, 1500])('comes up to %i rpm without overshoot and holds it, on any seed', (rpm) => {
    for (const seed of [0, 1, 2]) {
      const drive = enabled({ dialect }, { seed });
      drive.send(speed(rpm));
      const rise = drive.record(1500, () => drive.shaft().speedRpm / rpm);
      expect(Math.max(...rise)).toBeLessThan(1.02);
      expect(worstError(drive.record(500, drive.speedDps), rpm * 6)).toBeLessThan(0.01);
      expect(drive.errors()).toBe(0);
    }
  });

  it('moves to 360° at up to 500 dps, and stays there', () => {
    const drive = enabled({ dialect });
    drive.send('A400F401A08C0000');
    expect(Math.max(...drive.record(1200, drive.speedDps))).toBeLessThan(510);
    expect(worstError(drive.record(2000, drive.angleDeg), 360) * 360).toBeLessThan(0.05);
    expect(drive.shaft().angleDeg).toBeCloseTo(360, 1);
  });

  it('counts an incremental move from where the shaft is', () => {
    const drive = enabled({ dialect });
    const angles = ['A800F401A08C0000', 'A800F401A08C0000', 'A800F4016073FFFF', 'A400F4016073FFFF'].map((move) => {
      drive.send(move);
      drive.wait(2000);
      return Math.round(drive.angleDeg());
    });
    expect(angles).toEqual([360, 720, 360, -360]);
  });

  it.each(['81', '80', '78'])('comes to rest from 1500 rpm within 3 s of 0x%s', (command) => {
    const drive = enabled({ dialect });
    drive.send(speed(1500));
    drive.wait(2000);
    drive.send(command);
    drive.wait(3000);
    expect(Math.abs(drive.shaft().speedRpm)).toBeLessThan(0.1);
  });

  it('holds its speed under a load, with the current that the load takes', () => {
    const drive = enabled({ dialect });
    drive.send(speed(300));
    drive.device.change({ loadNm: 0.2 });
    drive.wait(2000);
    expect(drive.shaft().speedRpm).toBeCloseTo(300, 0);
    expect(drive.shaft().iqA).toBeCloseTo((0.2 + 0.006 + 6e-5 * 10 * Math.PI) / 0.04, 1);
  });

  it('is held by its brake against full current', () => {
    const drive = enabled({ dialect });
    drive.send('77');
    drive.send('A1000000D0070000');
    drive.send('78');
    drive.wait(500);
    expect([drive.shaft().angleDeg, Math.round(drive.shaft().iqA)]).toEqual([0, 10]);
  });

  it('locks the brake and cuts the output after a silence, but not while it is polled', () => {
    const drive = enabled({ dialect });
    drive.send('B3000000C8000000');
    drive.send(speed(60));
    const polled = [199, 199, 199].map((delayMs) => drive.wait(delayMs) || drive.brakeReleased());
    drive.wait(100);
    drive.send('142#9A00000000000000');
    drive.wait(110);
    expect([...polled, drive.brakeReleased()]).toEqual([true, true, true, false]);
    expect([drive.shaft().bridgeOn, drive.shaft().speedRpm]).toEqual([false, 0]);
  });

  it('keeps running after 0x81 with the defect ignores-stop', () => {
    const drive = enabled({ dialect }, { defects: ['ignores-stop', 'speed-reads-high'] });
    drive.send(speed(300));
    expect(drive.send('81')).toMatch(/^[12]41#8100000000000000$/);
    drive.wait(2000);
    expect(worstError([drive.speedDps()], 1890)).toBeLessThan(0.002);
  });
});

describe('the loops', () => {
  it('ramp at the acceleration that was written', () => {
    const drive = enabled();
    drive.send(`43000000${int32(1000)}`);
    drive.send(speed(300));
    drive.wait(1000);
    expect(worstError([drive.speedDps()], 1000)).toBeLessThan(0.01);
  });

  it('do not ramp at an acceleration of 0, and still settle', () => {
    const drive = enabled();
    drive.send('43');
    drive.send('A400F401A08C0000');
    drive.wait(2000);
    expect(drive.angleDeg()).toBeCloseTo(360, 1);
  });

  it.each([
    ['position', ['36', '37']],
    ['speed', ['38', '39']],
    ['current', ['3A', '3B']],
  ])('do not move the shaft with the %s gains at zero', (_, writes) => {
    const drive = enabled();
    for (const write of writes) drive.send(write);
    drive.send('A400F401A08C0000');
    drive.wait(1000);
    expect(drive.angleDeg()).toBe(0);
  });

  it('sag under a load by current / Kp when the speed Ki is zero', () => {
    const drive = enabled({}, { settings: { load: '0.094 N·m', viscousFriction: 0 } });
    drive.send('3800000000004000');
    drive.send('39');
    drive.send(speed(300));
    drive.wait(1000);
    expect(drive.shaft().speedRpm).toBeCloseTo(300 - ((0.1 / 0.04 / 0.25) * 30) / Math.PI, 0);
  });

  it.each([
    ['v2', 100],
    ['v3', 600],
  ])('on %s, behind a gear of 6, turn the output at %i dps for 600 on the wire', (dialect, outputDps) => {
    const drive = enabled({ dialect, gearRatio: 6 });
    drive.send(speed(100));
    drive.wait(1000);
    expect(worstError([drive.shaft().speedRpm * 6], outputDps)).toBeLessThan(0.005);
    expect(worstError([drive.speedDps()], 600)).toBeLessThan(0.005);
  });

  it.each([
    ['v2', 1000],
    ['v3', 6000],
  ])('on %s, behind a gear of 6, move a rotor encoder of 1000 counts by %i for 360°', (dialect, counts) => {
    const drive = enabled({ dialect, gearRatio: 6, countsPerTurn: 1000 });
    drive.send('A400F401A08C0000');
    drive.wait(2000);
    expect(drive.read('60').readInt32LE(4)).toBe(counts);
  });

  it.each([
    ['v2', 1.6, 99],
    ['v3', 1, 100],
  ])('on %s take 100 counts for %f A, and report %i', (dialect, currentA, counts) => {
    const drive = enabled({ dialect });
    drive.send('A100000064000000');
    drive.wait(50);
    expect(drive.shaft().iqA).toBeCloseTo(currentA, 3);
    expect(drive.read('9C').readInt16LE(2)).toBe(counts);
  });
});
