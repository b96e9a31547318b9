import { SpecError } from '../base/errors';
import { findByName, unknownName } from '../base/nearest';
import { formatAs, parseAs, parseNumber } from './quantity';
import { baseUnit, type Kind } from './unit';

/** One key of the rig file, described once: the JSON Schema, the parser and the docs all read it. */
export interface Setting<Value = unknown> {
  readonly about: string;
  readonly schema: Readonly<Record<string, unknown>>;
  /** The default, as the user would write it. */
  readonly fallback?: unknown;
  readonly required?: boolean;
  parse(written: unknown): Value;
}

/** Keys and values as a rig file has them. */
export type Written = Readonly<Record<string, unknown>>;

export type Settings = Readonly<Record<string, Setting>>;
export type ValuesOf<Table extends Settings> = { -readonly [Key in keyof Table]: ReturnType<Table[Key]['parse']> };

interface Bounds {
  readonly min?: number;
  readonly max?: number;
  /** An exclusive lower bound. */
  readonly above?: number;
}

export function checkBounds(
  kind: Kind,
  value: number,
  { min = -Infinity, max = Infinity, above = -Infinity }: Bounds,
): number {
  const [words, bound] = value <= above ? ['above', above] : value < min ? ['at least', min] : ['at most', max];
  if (value > above && value >= min && value <= max) return value;
  throw new SpecError(`${formatAs(kind, value)} is out of range: it must be ${words} ${formatAs(kind, bound)}.`);
}

/** Written with a unit (`24 V`); read into the kind's base unit. Bounds are in the base unit. */
export function quantity(kind: Kind, about: string, fallback?: string, bounds: Bounds = {}): Setting<number> {
  const schema = { type: ['string', 'number'], examples: [fallback ?? `1 ${baseUnit(kind).symbol}`] };
  return { about, fallback, schema, parse: (written) => checkBounds(kind, parseAs(kind, String(written)), bounds) };
}

export function number(about: string, fallback?: number, bounds: Bounds = {}): Setting<number> {
  const parse = (written: unknown): number => checkBounds('number', parseNumber(String(written)), bounds);
  return { about, fallback, schema: { type: ['number', 'string'] }, parse };
}

export function integer(about: string, fallback?: number, bounds: Bounds = {}): Setting<number> {
  const setting = number(about, fallback, bounds);
  const parse = (written: unknown): number => {
    const value = setting.parse(written);
    if (!Number.isInteger(value)) throw new SpecError(`${value} is not a whole number.`);
    return value;
  };
  return { ...setting, schema: { type: ['integer', 'string'] }, parse };
}

export function text(about: string, fallback?: string): Setting<string> {
  return { about, fallback, schema: { type: ['string', 'number'], minLength: 1 }, parse: String };
}

export function choice<const Name extends string>(
  about: string,
  names: readonly Name[],
  fallback?: Name,
): Setting<Name> {
  const rows = names.map((name) => ({ name }));
  return {
    about,
    fallback,
    schema: { enum: names },
    parse: (written) => findByName('value', String(written), rows).name,
  };
}

export function flag(about: string, fallback = false): Setting<boolean> {
  const { parse } = choice(about, ['true', 'false']);
  return { about, fallback, schema: { type: 'boolean' }, parse: (written) => parse(written) === 'true' };
}

export function list<Value>(item: Setting<Value>, fallback: readonly unknown[] = []): Setting<Value[]> {
  const items = (written: unknown): unknown[] => (Array.isArray(written) ? written : String(written).split(/\s*,\s*/));
  const parse = (written: unknown): Value[] => items(written).map((one) => item.parse(one));
  return { about: item.about, fallback, schema: { type: 'array', items: item.schema }, parse };
}

/** A key with no default, which may be left out. */
export function optional<Value>(setting: Setting<Value>): Setting<Value | undefined> {
  return { ...setting, required: false };
}

export function isRequired({ required, fallback }: Setting): boolean {
  return required ?? fallback === undefined;
}

/** A wrong value, with the keys that lead to it, so that the reader of a file can give its line. */
export class SettingError extends SpecError {
  constructor(
    readonly path: readonly string[],
    readonly problem: string,
  ) {
    super(`${path.join('.')}: ${problem}`);
  }
}

/** Runs `read`, and adds `key` to the path of what it throws. */
export function under<Value>(key: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (error instanceof SettingError) throw new SettingError([key, ...error.path], error.problem);
    throw error instanceof SpecError ? new SettingError([key], error.message) : error;
  }
}

/** Reads the keys of `table` from `written`, with their defaults. Other keys are left to the caller. */
export function readSettings<Table extends Settings>(
  table: Table,
  written: Readonly<Record<string, unknown>> = {},
): ValuesOf<Table> {
  const values = Object.entries(table).map(([key, setting]) => {
    const value = written[key] ?? setting.fallback;
    if (value === undefined && isRequired(setting))
      throw new SettingError([key], `This key is missing. ${setting.about}`);
    return [key, value === undefined ? undefined : under(key, () => setting.parse(value))];
  });
  return Object.fromEntries(values);
}

export function toJsonSchema(table: Settings): Record<string, unknown> {
  const entries = Object.entries(table);
  const describe = ({ about, fallback, schema }: Setting): object => ({
    description: about,
    default: fallback,
    ...schema,
  });
  return {
    type: 'object',
    properties: Object.fromEntries(entries.map(([key, setting]) => [key, describe(setting)])),
    required: entries.filter(([, setting]) => isRequired(setting)).map(([key]) => key),
    additionalProperties: false,
  };
}

/** A nested table of settings. */
export function group<Table extends Settings>(about: string, table: Table): Setting<ValuesOf<Table>> {
  const parse = (written: unknown): ValuesOf<Table> => readSettings(table, written as Record<string, unknown>);
  return { about, fallback: {}, schema: toJsonSchema(table), parse };
}

function requireMapping(written: unknown): Written {
  if (typeof written === 'object' && written !== null && !Array.isArray(written)) return written as Written;
  throw new SpecError(`Expected keys and values here, but found ${JSON.stringify(written)?.slice(0, 60)}.`);
}

/** As `readSettings`, for what no schema has checked: another key is a mistake. */
export function readStrictly<Table extends Settings>(table: Table, written: unknown): ValuesOf<Table> {
  const unknown = Object.keys(requireMapping(written)).find((key) => !Object.hasOwn(table, key));
  if (unknown !== undefined) throw new SettingError([unknown], unknownName('key', unknown, Object.keys(table)));
  return readSettings(table, written as Written);
}

/** Reads each value of a mapping whose keys are the user's own names. */
export function readEach<Value>(written: unknown, read: (value: unknown, name: string) => Value): Map<string, Value> {
  const entries = Object.entries(requireMapping(written ?? {}));
  return new Map(entries.map(([name, value]) => [name, under(name, () => read(value, name))]));
}

/** A mapping from the user's own names to groups of these keys. */
export function named<Table extends Settings>(about: string, table: Table): Setting<Map<string, ValuesOf<Table>>> {
  const schema = { type: 'object', additionalProperties: toJsonSchema(table) };
  return { about, required: false, schema, parse: (written) => readEach(written, (one) => readStrictly(table, one)) };
}

/** A key whose value its reader checks. */
export function anything(about: string): Setting<unknown> {
  return { about, required: false, schema: {}, parse: (written) => written };
}
