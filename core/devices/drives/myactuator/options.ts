import type { CanFrame } from '../../../../protocol/can';
import { highestId } from '../../../../protocol/myactuator/messages';
import { dialects } from '../../../../protocol/myactuator/names';
import { choice, integer, number, quantity, type ValuesOf } from '../../../measure/setting';
import type { Port } from '../../drive';

export const myActuatorOptions = {
  id: integer('The id of the motor on its bus.', 1, { min: 1, max: highestId }),
  dialect: choice('The protocol: v2 is V2.4x, v3 is V3.1 to V4.1, and v4 is V4.2 and later.', dialects, 'v2'),
  gearRatio: number('Turns of the rotor for one of the output shaft, which specs and limits speak of.', 1, { min: 1 }),
  countsPerTurn: integer('Counts of the multi-turn encoder for one turn of the rotor.', 65_536, { min: 1 }),
  replyTimeout: quantity(
    'time',
    'How long a reply may take. Brake and ROM commands get five times as long.',
    '100 ms',
    {
      min: 1,
      max: 1000,
    },
  ),
  communicationTimeout: quantity(
    'time',
    'The watchdog time to put back after a scenario has changed it, since no command reads it. 0 ms is off.',
    '0 ms',
    { max: 0xffffffff },
  ),
};

export type MyActuatorOptions = ValuesOf<typeof myActuatorOptions>;
export type MyActuatorPort = Port<CanFrame, MyActuatorOptions>;

/** Degrees on the wire for one of the output shaft. V3 and V4 do the division themselves. */
export function wireRatio({ dialect, gearRatio }: MyActuatorOptions): number {
  return dialect === 'v2' ? gearRatio : 1;
}

export function toWireDps(speedRpm: number, options: MyActuatorOptions): number {
  return speedRpm * 6 * wireRatio(options);
}

export function toShaftRpm(wireDps: number, options: MyActuatorOptions): number {
  return wireDps / (6 * wireRatio(options));
}
