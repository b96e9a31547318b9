import { SpecError } from '../../../base/errors';
import { foldName } from '../../../base/nearest';
import { signals } from '../../../measure/signal';
import { parseUnit, requireKind, type Unit } from '../../../measure/unit';
import type { Family } from '../../family';
import { defineOptions } from '../../options';
import type { Port } from '../../port';
import { isObject, readEntries, requireKnownKeys, requireShape } from '../../shape';
import { connectUserDriver } from './user-driver';
import type { Message } from './user-driver-port';
import type { DriverDefinition } from './user-driver-types';

function readSignalUnit(symbol: string, name: string): Unit {
  if (!/^\p{L}[\p{L}\d-]*( [\p{L}\d-]+)*$/u.test(name.replaceAll('_', '-')))
    throw new SpecError('A name is words of letters and digits.');
  requireShape(typeof symbol === 'string', "Its unit must be a text such as 'rpm', or '' for a plain number", symbol);
  const unit = parseUnit(symbol);
  const portable = Object.values(signals).find((one) => foldName(one.name) === foldName(name));
  if (portable === signals.tachometerSpeed) throw new SpecError("That is the rig's tachometer. Choose another name.");
  if (portable && portable.name !== name) throw new SpecError(`Write it as "${portable.name}".`);
  if (portable) requireKind(unit, portable.kind, symbol);
  return unit;
}

/** The family that a user's module defines. Throws a SpecError that says what is wrong with its shape. */
export function readDriverDefinition(exported: unknown): Family<never> {
  if (!isObject(exported) || !['name', 'signals', 'connect'].some((key) => key in exported))
    throw new SpecError('It exports no driver. Write: export default defineDriver({ name, signals, connect }).');
  requireKnownKeys(exported, ['name', 'signals', 'options', 'carries', 'connect']);
  const definition = exported as DriverDefinition;
  const { name, signals: declared, options = {}, carries = 'bytes' } = definition;
  requireShape(typeof name === 'string' && /^\S(.*\S)?$/.test(name), '"name" must be a line of text', name);
  requireShape(carries === 'bytes' || carries === 'can', `"carries" must be 'bytes' or 'can'`, carries);
  requireShape(typeof definition.connect === 'function', '"connect" must be a function', definition.connect);
  requireShape(isObject(declared), `"signals" must give each signal's unit, like { speed: 'rpm' }`, declared);
  requireShape('speed' in declared, '"signals" must have the speed, which confirms a stop', declared);
  requireShape(isObject(options), `"options" must be like { address: { type: 'integer' } }`, options);
  const units = new Map(readEntries('signal', declared, readSignalUnit));
  const connect = definition.connect.bind(definition) as (port: unknown) => unknown;
  return {
    name,
    title: name,
    carries,
    options: defineOptions(options),
    signals: [...units].map(([signal, { kind }]) => ({ name: signal, kind })),
    connect: (port) => connectUserDriver({ name, carries, units, connect }, port as Port<Message>),
  };
}
