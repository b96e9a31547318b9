import { integer, optional, quantity, type ValuesOf } from '../../measure/setting';
import { motorSettings, notNegative, type VoltageTrips, voltageTripSettings } from '../motor-settings';

export const voltageTrips: VoltageTrips = { under: 0.75, over: 1.25 };

/** The motor's keys describe the rotor, but `load` is on the output shaft. */
export const myActuatorSettings = {
  ...motorSettings({
    inertia: 1e-4,
    viscousFriction: 6e-5,
    dryFriction: '6 mN·m',
    resistance: '0.3 Ω',
    currentLimit: '10 A',
    polePairs: 14,
    thermalResistance: 2,
    noise: '0.05 %',
  }),
  firmwareDate: optional(
    integer('What the drive reports as its firmware date. On `v4` it also selects V4.2, V4.3 or V4.4.', undefined, {
      min: 0,
      max: 0xffffffff,
    }),
  ),
  bootTime: quantity('time', 'How long the drive ignores frames after a reset or a power cycle.', '0 ms', notNegative),
  battery: quantity('voltage', "The encoder's backup battery.", '3.6 V', { min: 0, max: 25.5 }),
  ...voltageTripSettings(voltageTrips),
  overTemperature: quantity('temperature', 'The drive trips above this, until it is 10 K cooler.', '80 °C'),
  overSpeed: quantity('speed', 'The drive trips when its rotor turns faster than this.', '5400 rpm', { above: 0 }),
  overBusCurrent: quantity('current', 'The drive trips when it draws more than this.', '12 A', { above: 0 }),
  stallTime: quantity('time', 'How long the shaft may stand at full current before the drive trips.', '1 s', {
    above: 0,
  }),
};

export type MyActuatorValues = ValuesOf<typeof myActuatorSettings>;
