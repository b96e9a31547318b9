import { type ApplyDefect, type Defect, type Parts, withSettings } from './defect';
import type { Meters } from './meters';

interface TripLevels {
  underVoltage: number | undefined;
  overVoltage: number | undefined;
  overTemperature: number;
}

type PartsWithTrips = Parts & { readonly settings: TripLevels };

/** The defects that several families have, each in its own way. */
const descriptions = {
  'accepts-bad-checksum': 'A frame with a bad checksum is carried out.',
  'wrong-reply-checksum': "The checksum of the drive's frames is wrong.",
  'swapped-bytes': 'The two bytes of the reported speed are swapped.',
  'wrong-speed-scale': 'A speed set-point is taken as 10 % less than it is.',
  'no-reverse': 'A negative speed turns the motor forwards.',
  'ignores-stop': 'The stop command is taken, but the motor keeps running.',
  'ignores-brake': 'The brake command is taken, but does nothing.',
  'drops-gain-writes': 'A gain is written to no effect, and reads back as it was.',
  'swapped-gains': 'The P and I gains change places as they are written.',
  'unbalanced-phases': 'One phase current reads 20 % too low: an imbalance.',
  'fault-does-not-latch': 'A fault is not latched: it goes with its cause, unacknowledged.',
};

export const wrongSpeedScale = 0.9;
export const weakPhaseFactor = 0.8;

export function commonDefect(name: keyof typeof descriptions): Pick<Defect, 'name' | 'about'> {
  return { name, about: descriptions[name] };
}

/** The defects of the motor, the meters and the trip levels. `has` says which configurations have trips and a power meter. */
export function commonDefects<Own extends PartsWithTrips>(
  has: { readonly trips?: Defect<Own>['only']; readonly powerMeter?: Defect<Own>['only'] } = {},
): Defect<Own>[] {
  const misreads =
    (meter: keyof Meters, skew: (value: number) => number): ApplyDefect<PartsWithTrips> =>
    ({ meters }) => ({
      meters: { ...meters, [meter]: ((motor) => skew(meters[meter](motor))) satisfies Meters['iqA'] },
    });
  const changeSettings = withSettings<PartsWithTrips>;
  const swapsPhases: ApplyDefect<PartsWithTrips> = ({ Motor }) => ({
    Motor: class extends Motor {
      override drive(iqA: number, idA?: number): void {
        super.drive(-iqA, idA);
      }
    },
  });
  const rows: readonly (readonly [string, string, ApplyDefect<PartsWithTrips>, Defect<Own>['only']?])[] = [
    ['speed-reads-high', 'The reported speed is 5 % too high.', misreads('speedRpm', (rpm) => rpm * 1.05)],
    ['speed-reads-low', 'The reported speed is 5 % too low.', misreads('speedRpm', (rpm) => rpm * 0.95)],
    ['current-reads-high', 'The reported current under load is 10 % too high.', misreads('iqA', (amps) => amps * 1.1)],
    ['current-offset', 'The reported current is 0.4 A too high, even at rest.', misreads('iqA', (amps) => amps + 0.4)],
    ['voltage-reads-low', 'The reported bus voltage is 10 % too low.', misreads('supplyV', (volts) => volts * 0.9)],
    ['stuck-thermometer', 'The temperature reads 25 °C whatever the ambient.', misreads('temperatureC', () => 25)],
    [
      'power-reads-low',
      'The reported power is a third too low.',
      misreads('powerW', (watts) => watts / 1.5),
      has.powerMeter,
    ],
    [
      'noisy-speed-sensor',
      'Noise of 8 % keeps the speed from being steady.',
      changeSettings(({ noise }) => ({ noise: noise + 8 })),
    ],
    [
      'dragging-bearing',
      'Friction takes 5 % of the greatest torque, which shows in the current with no load.',
      changeSettings(({ dryFriction, currentLimit, torqueConstant }) => ({
        dryFriction: dryFriction + 0.05 * currentLimit * torqueConstant,
      })),
    ],
    [
      'weak-magnet',
      'The motor gives 20 % less torque, so a load takes more current.',
      changeSettings(({ torqueConstant }) => ({ torqueConstant: torqueConstant * 0.8 })),
    ],
    [
      'resistive-winding',
      'A bad joint doubles the resistance, so a load takes more power.',
      changeSettings(({ resistance }) => ({ resistance: resistance * 2 })),
    ],
    [
      'low-current-limit',
      'The drive gives only 40 % of its current, and cannot hold a load.',
      changeSettings(({ currentLimit }) => ({ currentLimit: currentLimit * 0.4 })),
    ],
    ['swapped-phases', 'Two phases are swapped: the torque is reversed, and the speed runs away.', swapsPhases],
    [
      'no-under-voltage-trip',
      'A supply that drops is no under-voltage fault.',
      changeSettings(() => ({ underVoltage: 0 })),
      has.trips,
    ],
    [
      'no-over-voltage-trip',
      'A supply that rises is no over-voltage fault.',
      changeSettings(() => ({ overVoltage: Infinity })),
      has.trips,
    ],
    [
      'high-inverter-losses',
      'The inverter loses ten times as much, which only the efficiency shows.',
      changeSettings(({ inverterResistance }) => ({ inverterResistance: inverterResistance * 10 })),
    ],
    [
      'early-over-voltage-trip',
      'The over-voltage trip level is about 10 % too low.',
      changeSettings(({ overVoltage, supply }) => ({ overVoltage: overVoltage ? 0.9 * overVoltage : 1.15 * supply })),
      has.trips,
    ],
    [
      'late-over-temperature-trip',
      'The over-temperature fault comes 20 K too late.',
      changeSettings(({ overTemperature }) => ({ overTemperature: overTemperature + 20 })),
      has.trips,
    ],
  ];
  return rows.map(([name, about, apply, only]) => ({
    name,
    about,
    only,
    apply: (healthy) => apply(healthy) as Partial<Own>,
  }));
}
