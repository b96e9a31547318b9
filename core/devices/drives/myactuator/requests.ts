// The requests behind a gain, a torque and a move, which differ by dialect.

import type { Command } from '../../../../protocol/myactuator/commands';
import type { Field, Values } from '../../../../protocol/myactuator/fields';
import { encodeRequest, requireCommand } from '../../../../protocol/myactuator/messages';
import type { Dialect, Gain } from '../../../../protocol/myactuator/names';
import { SpecError } from '../../../base/errors';
import { requireCurrent, type TorqueCommand, truncateCounts } from '../../capabilities';
import type { Effect } from '../../port';
import { commandEffect } from './effects';
import { type MyActuatorOptions, toWireDps, wireRatio } from './options';

export type Request = readonly [name: string, values?: Values];

export function requireWhole(what: string, value: number): number {
  if (!Number.isInteger(value)) throw new SpecError(`${what} is a whole number, and ${value} is not.`);
  return value;
}

/** On V3 the frame also holds the other five gains, which `Servo.send` fills in. */
export function gainWrite(dialect: Dialect, gain: Gain, value: number, memory: string): Request {
  if (dialect === 'v2') return [`write ${gain.name} to ${memory}`, { gain: value }];
  if (dialect === 'v4') return [`write gain to ${memory}`, { index: gain.index, gain: value }];
  return [`write gains to ${memory}`, { [gain.key]: requireWhole('A V3 gain, from 0 to 255,', value) }];
}

/** What the setting that a command writes is called among those to be put back. `part` is its index, if it has one. */
export function settingKey({ name }: Command, part?: number): string {
  return `${name.replace(/^write | to RAM$/g, '')}${part ? ` ${part}` : ''}`;
}

export function moveValues(options: MyActuatorOptions, degrees: number, speedRpm: number): Values {
  // Rounding down keeps the move within the speed that was given.
  const maxSpeed = Math.floor(toWireDps(speedRpm, options) + 1e-6);
  if (maxSpeed < 1)
    throw new SpecError('A move needs a speed of at least 1 dps, with no sign. To the drive, 0 means no limit.');
  return { angle: degrees * wireRatio(options), maxSpeed };
}

export function torqueRequest(command: TorqueCommand, { dialect }: MyActuatorOptions): Request {
  const { countsPerUnit } = requireCommand(dialect, 'torque').request.current as Field;
  return ['torque', { current: truncateCounts(requireCurrent(command) * countsPerUnit) / countsPerUnit }];
}

/** Throws if a value does not fit its field. Undefined for a read. */
export function requestEffect([name, values]: Request, options: MyActuatorOptions): Effect | undefined {
  const command = requireCommand(options.dialect, name);
  return commandEffect(command, encodeRequest(command, options.id, values).data, options);
}
