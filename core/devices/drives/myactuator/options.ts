import type { CanFrame } from '../../../../protocol/can';
import { highestId } from '../../../../protocol/myactuator/messages';
import { dialects } from '../../../../protocol/myactuator/names';
import type { ValuesOf } from '../../../measure/setting';
import { defineOptions } from '../../options';
import type { Port } from '../../port';

const time = { type: 'quantity', unit: 'ms' } as const;

export const myActuatorOptions = defineOptions({
  id: { type: 'integer', about: 'The id of the motor on its bus.', default: 1, min: 1, max: highestId },
  dialect: {
    type: 'choice',
    of: dialects,
    about: 'The protocol: v2 is V2.4x, v3 is V3.1 to V4.1, and v4 is V4.2 and later.',
    default: 'v2',
  },
  gearRatio: {
    type: 'number',
    about: 'Turns of the rotor for one of the output shaft, which specs and limits speak of.',
    default: 1,
    min: 1,
  },
  countsPerTurn: {
    type: 'integer',
    about: 'Counts of the multi-turn encoder for one turn of the rotor.',
    default: 65_536,
    min: 1,
  },
  replyTimeout: {
    ...time,
    about: 'How long a reply may take. Brake and ROM commands get five times as long.',
    default: '100 ms',
    min: 1,
    max: 1000,
  },
  communicationTimeout: {
    ...time,
    about: 'The watchdog time to put back after a scenario has changed it, since no command reads it. 0 ms is off.',
    default: '0 ms',
    max: 0xffffffff,
  },
});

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
