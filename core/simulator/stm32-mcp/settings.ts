import { faultBits } from '../../../protocol/stm32-mcp/names';
import type { Feature } from '../../../protocol/stm32-mcp/registers';
import { choice, integer, list, optional, quantity, type Setting, type ValuesOf } from '../../measure/setting';
import {
  type MotorSettings,
  motorSettings,
  notNegative,
  type VoltageTrips,
  voltageTripSettings,
} from '../motor-settings';
import { features, type Traits } from './firmwares';

type FaultName = keyof typeof faultBits;

export const voltageTrips: VoltageTrips = { under: 0.6, over: 1.35 };

const board = {
  motors: optional(
    integer("How many motors the board drives. By default the drive's own `motors`, else 1.", undefined, {
      min: 1,
      max: 7,
    }),
  ),
  maxSpeed: quantity('speed', 'A ramp to a higher speed is dropped.', '4000 rpm', { above: 0, max: 196_602 }),
  minSpeed: quantity('speed', 'A ramp to a lower speed is dropped.', '0 rpm', { min: 0, max: 196_602 }),
  acceleration: optional(
    quantity(
      'acceleration',
      'The speed loop follows its reference no faster than this. By default there is no limit, but 5000 rpm/s under `drivespec sim`.',
      undefined,
      { above: 0 },
    ),
  ),
  ...voltageTripSettings(voltageTrips),
  overTemperature: quantity('temperature', 'The drive trips above this, until it is 10 K cooler.', '80 °C'),
  startUpTime: optional(
    quantity(
      'time',
      'How long the sensorless rev-up runs before the observer locks. By default, until the shaft passes 180 rpm.',
      undefined,
      notNegative,
    ),
  ),
  maskedFaults: list(choice('Faults that the build ignores.', Object.keys(faultBits) as FaultName[])),
};

export type Stm32Settings = MotorSettings & typeof board & { features: Setting<Feature[]> };
export type Stm32Values = ValuesOf<Stm32Settings>;

export function stm32Settings(traits: Traits): Stm32Settings {
  const feature = choice('The options built into the firmware.', features);
  return { ...motorSettings(), ...board, features: list(feature, traits.features) };
}
