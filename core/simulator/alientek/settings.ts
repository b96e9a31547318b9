import { report } from '../../../protocol/alientek/categories';
import { crcOrders } from '../../../protocol/alientek/frame';
import { choice, integer, list, optional, quantity, type ValuesOf } from '../../measure/setting';
import { motorSettings, type VoltageTrips, voltageTripSettings } from '../motor-settings';

export const voltageTrips: VoltageTrips = { under: 0.6, over: 1.35 };
const pushable = Object.values(report).map(({ name }) => name);

export const alientekSettings = {
  ...motorSettings(),
  crcOrder: optional(choice("The firmware's CRC byte order. By default the drive's own `crcOrder`.", crcOrders)),
  demo: choice('Which demo `alientek-demo` plays.', ['dc-speed', 'bldc', 'dc-position'], 'dc-speed'),
  push: list(choice('The readings that `manual` sends unasked.', pushable), ['speed']),
  pushInterval: quantity('time', 'How often `manual` sends them.', '20 ms', { min: 1 }),
  encoderCounts: integer('Encoder counts for each turn of the shaft.', 1320, { min: 1 }),
  overSpeed: quantity('speed', '`manual` trips above this.', '4000 rpm', { above: 0 }),
  ...voltageTripSettings(voltageTrips, '`manual`'),
  overTemperature: quantity('temperature', '`manual` trips when its board is hotter than this.', '80 °C'),
  motorOverTemperature: quantity('temperature', '`manual` trips when the motor is hotter than this.', '110 °C'),
};

export type AlientekValues = ValuesOf<typeof alientekSettings>;
