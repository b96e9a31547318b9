import { SpecError } from '../../../base/errors';
import { foldName, unknownName } from '../../../base/nearest';
import { choice, flag, integer, number, quantity, type Setting, text } from '../../../measure/setting';
import { signals } from '../../../measure/signal';
import { fromBase, parseUnit, requireKind, type Unit } from '../../../measure/unit';
import type { Port, Protocol } from '../../drive';
import { connectOwnDriver } from './user-driver';
import { type Message, shown } from './user-driver-port';
import type { DriverDefinition, DriverOption } from './user-driver-types';

function need(holds: unknown, what: string, found: unknown): asserts holds {
  if (!holds) throw new SpecError(`${what}, but it is ${shown(found)}.`);
}

const isTable = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function requireKeys(table: object, known: readonly string[]): void {
  const stray = Object.keys(table).find((key) => !known.includes(key));
  if (stray !== undefined) throw new SpecError(unknownName('key', stray, known));
}

/** Reads each entry of a table, and names the one that is wrong. */
function entriesOf<In, Out>(
  what: string,
  table: Readonly<Record<string, In>>,
  read: (value: In, key: string) => Out,
): [string, Out][] {
  return Object.entries(table).map(([key, value]) => {
    try {
      return [key, read(value, key)];
    } catch (error) {
      throw error instanceof SpecError ? new SpecError(`The ${what} "${key}": ${error.message}`) : error;
    }
  });
}

function unitOf(symbol: string, name: string): Unit {
  if (!/^\p{L}[\p{L}\d-]*( [\p{L}\d-]+)*$/u.test(name.replaceAll('_', '-')))
    throw new SpecError('A name is words of letters and digits.');
  need(typeof symbol === 'string', "Its unit must be a text such as 'rpm', or '' for a plain number", symbol);
  const unit = parseUnit(symbol);
  const portable = Object.values(signals).find((one) => foldName(one.name) === foldName(name));
  if (portable === signals.tachometerSpeed) throw new SpecError("That is the rig's tachometer. Choose another name.");
  if (portable && portable.name !== name) throw new SpecError(`Write it as "${portable.name}".`);
  if (portable) requireKind(unit, portable.kind, symbol);
  return unit;
}

function settingOf(option: DriverOption): Setting {
  const about = option.about ?? '';
  switch (option.type) {
    case 'integer':
    case 'number':
      return { integer, number }[option.type](about, option.default, option);
    case 'quantity': {
      need(typeof option.unit === 'string', "Its unit must be a text such as 'rpm'", option.unit);
      const unit = parseUnit(option.unit);
      const setting = quantity(unit.kind, about, option.default);
      return { ...setting, parse: (written) => fromBase(setting.parse(written), unit) };
    }
    case 'choice':
      need(
        Array.isArray(option.of) && option.of.every((one) => typeof one === 'string'),
        '"of" must list texts',
        option.of,
      );
      return choice(about, option.of, option.default);
    case 'text':
      return text(about, option.default);
    case 'flag':
      return flag(about, option.default);
    default:
      throw new SpecError(unknownName('type', String((option as DriverOption).type), Object.keys(optionKeys)));
  }
}

const optionKeys = {
  integer: ['min', 'max'],
  number: ['min', 'max'],
  quantity: ['unit'],
  choice: ['of'],
  text: [],
  flag: [],
};

function checkedSetting(option: DriverOption): Setting {
  need(isTable(option), "It must be like { type: 'integer', default: 1 }", option);
  const setting = settingOf(option);
  requireKeys(option, ['type', 'about', 'default', ...optionKeys[option.type]]);
  if (setting.fallback !== undefined) setting.parse(setting.fallback);
  return setting;
}

/** The protocol that a user's module defines. Throws a SpecError that says what is wrong with its shape. */
export function protocolOf(exported: unknown): Protocol {
  if (!isTable(exported) || !['name', 'signals', 'connect'].some((key) => key in exported))
    throw new SpecError('It exports no driver. Write: export default defineDriver({ name, signals, connect }).');
  requireKeys(exported, ['name', 'signals', 'options', 'carries', 'connect']);
  const definition = exported as DriverDefinition;
  const { name, signals: declared, options = {}, carries = 'bytes' } = definition;
  need(typeof name === 'string' && /^\S(.*\S)?$/.test(name), '"name" must be a line of text', name);
  need(carries === 'bytes' || carries === 'can', `"carries" must be 'bytes' or 'can'`, carries);
  need(typeof definition.connect === 'function', '"connect" must be a function', definition.connect);
  need(isTable(declared), `"signals" must give each signal's unit, like { speed: 'rpm' }`, declared);
  need('speed' in declared, '"signals" must have the speed, which confirms a stop', declared);
  need(isTable(options), `"options" must be like { address: { type: 'integer' } }`, options);
  const units = new Map(entriesOf('signal', declared, unitOf));
  const connect = definition.connect.bind(definition) as (port: unknown) => unknown;
  return {
    name,
    title: name,
    carries,
    options: Object.fromEntries(entriesOf('option', options, checkedSetting)),
    signals: [...units].map(([signal, { kind }]) => ({ name: signal, kind })),
    connect: (port) => connectOwnDriver({ name, carries, units, connect }, port as Port<Message>),
  };
}
