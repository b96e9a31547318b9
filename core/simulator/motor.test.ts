import { describe, expect, it } from 'vitest';
import { readSettings } from '../measure/setting';
import { Motor } from './motor';
import { motorSettings } from './motor-settings';
import { Noise } from './noise';

const rpm = (radS) => (radS * 30) / Math.PI;
const [J, b, dry, kt, R] = [1e-4, 1e-4, 0.01, 0.05, 0.5];
const plain = { inertia: J, viscousFriction: b, dryFriction: `${dry} Nm`, torqueConstant: kt, resistance: `${R} ohm` };
const motorWith = (changes = {}, seed = 1) =>
  new Motor(readSettings(motorSettings({ ...plain, thermalResistance: 0 }), changes), new Noise(seed));

function advance(motor, durationMs) {
  for (let tick = 0; tick < durationMs; tick++) motor.step();
}
const expectNear = (value, expected, share = 0.002) => expect(Math.abs(value / expected - 1)).toBeLessThan(share);

describe('a motor', () => {
  it.each([1, -1])('under constant current follows the first-order law, in speed and angle (sign %i)', (sign) => {
    const motor = motorWith();
    motor.drive(0.6 * sign);
    advance(motor, 1500);
    const [final, tau] = [(sign * (0.6 * kt - dry)) / b, J / b];
    expectNear(motor.speedRpm, rpm(final * (1 - Math.exp(-1.5 / tau))));
    expectNear(motor.angleDeg, (final * (1.5 - tau * (1 - Math.exp(-1.5 / tau))) * 180) / Math.PI);
  });

  it('coasts to a standstill in the time that its friction gives, and stays there', () => {
    const motor = motorWith();
    motor.drive(0.6);
    advance(motor, 20_000);
    motor.release();
    const stopMs = 1000 * (J / b) * Math.log(1 + (b * 200) / dry);
    advance(motor, stopMs - 5);
    expect(motor.speedRpm).toBeGreaterThan(0);
    advance(motor, 10);
    expect(motor.speedRpm).toBe(0);
  });

  it.each([
    [24, J],
    [12, J],
    [24, 1e-9],
  ])('on %i V tops out where back-EMF and resistance use up the supply (inertia %f)', (volts, inertia) => {
    const motor = motorWith({ supply: `${volts} V`, inertia });
    motor.drive(5);
    advance(motor, 3000);
    const radS = (volts / Math.sqrt(3) - (R * dry) / kt) / (kt / 1.5 + (R * b) / kt);
    expectNear(motor.speedRpm, rpm(radS));
    const currentA = (dry + b * radS) / kt;
    expectNear(motor.powerW, 1.5 * R * currentA ** 2 + kt * currentA * radS);
  });

  it('is not turned by a load, nor by a torque smaller than the load', () => {
    const motor = motorWith({ load: '0.1 Nm' });
    motor.drive(2);
    advance(motor, 100);
    expect(motor.angleDeg).toBe(0);
  });

  it('draws the current limit when blocked, or what a weak supply allows', () => {
    const motor = motorWith();
    motor.conditions.blocked = true;
    motor.drive(50);
    advance(motor, 5);
    expect([motor.iqA, motor.speedRpm]).toEqual([5, 0]);
    motor.conditions.supplyV = Math.sqrt(3);
    advance(motor, 5);
    expectNear(motor.iqA, 1 / R);
  });

  it('warms by its copper loss, which grows as it warms, and cools by its time constant', () => {
    const motor = motorWith({ thermalResistance: 10, thermalTime: '2 s' });
    motor.drive(0, 2);
    advance(motor, 30_000);
    const coldK = 1.5 * R * 4 * 10;
    const warmingK = coldK / (1 - 0.00393 * coldK);
    expectNear(motor.temperatureC - 25, warmingK);
    motor.release();
    advance(motor, 2000);
    expectNear(motor.temperatureC - 25, warmingK / Math.E);
  });

  it('has balanced phase currents whose peak is the current vector', () => {
    const motor = motorWith();
    motor.drive(0.8, 0.6);
    advance(motor, 137);
    const phases = [0, 1, 2].map((phase) => motor.phaseCurrentA(phase));
    expect(phases[0] + phases[1] + phases[2]).toBeCloseTo(0, 9);
    expect(Math.hypot(...phases)).toBeCloseTo(Math.sqrt(1.5), 9);
  });

  it('senses its speed with bounded noise that depends only on the seed', () => {
    const errors = (seed) => {
      const motor = motorWith({ noise: '1 %' }, seed);
      motor.drive(1);
      return Array.from({ length: 500 }, () => {
        motor.step();
        return motor.sensedRpm / motor.speedRpm - 1;
      });
    };
    expect(errors(7)).toEqual(errors(7));
    expect(errors(7)).not.toEqual(errors(8));
    expect(Math.max(...errors(0))).toBeCloseTo(0.01, 3);
    expect(Math.min(...errors(0))).toBeCloseTo(-0.01, 3);
  });
});
