import { WrongValue } from '../base/errors';
import type { Span } from './gaps';
import { formatQuantity, numberPattern, parseQuantity, plainText, type Quantity } from './quantity';
import { baseUnit, fromBase, type Kind, requireKind, toBase, trimFloatNoise, type Unit } from './unit';

/** `throughout` is the worst reading of the whole scenario, and `within` the reading that ended a wait. */
export type Timing = 'throughout' | 'within';

/** The values that a check accepts, in the unit that the user wrote. */
export interface Range {
  readonly text: string;
  readonly unit: Unit;
  readonly low?: number;
  readonly high?: number;
  /** The bounds themselves are outside, as with `below` and `above`. */
  readonly open?: boolean;
  /** A limits table's name for it, which its measurement then takes. */
  readonly name?: string;
  /** The table's file and line. */
  readonly source?: string;
  /** A value that passes, but is beyond one of these, is marginal. */
  readonly marginalLow?: number;
  readonly marginalHigh?: number;
  /** What a plain number stands for, such as a current in a register's counts. */
  readonly quantityKind?: Kind;
  readonly timing?: Timing;
  /** The name of a value, where values have names. */
  valueLabel?(value: number): string | undefined;
}

/** One value, judged against its limits. */
export interface Measurement {
  readonly name: string;
  /** `null` stands for a reading that is not a number, and never passes. */
  readonly value: number | null;
  readonly unit: string;
  readonly low?: number;
  readonly high?: number;
  /** The limits themselves are outside. */
  readonly exclusive?: boolean;
  /** What the value stands for: `RUN` for a STATUS of 6. */
  readonly label?: string;
  readonly pass: boolean;
  /** It passed, but close to a limit. */
  readonly marginal?: true;
  readonly timing?: Timing;
  /** When the signal was not watched, from the start of a check that it should hold all the time. */
  readonly gaps?: readonly Span[];
}

const words = 'between|below|above|at most|at least|exactly';
const anyCase = (text: string): string => text.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
const namedPattern = `${anyCase('within the limits? (?:for|of)')} "[^"]*"`;
const wordPattern = new RegExp(`\\b(?:${words}|and)\\b`, 'gi');

/** Matches whatever starts like a range, so that a malformed one gets a message rather than an undefined step. */
export const rangePattern = `(?:${namedPattern}|(?:(?:${anyCase(words)}) )?${numberPattern}[^"]{0,120}?)`;

type Bounds = Omit<Range, 'text'>;

const oneSided: Record<string, (value: number) => Omit<Bounds, 'unit'>> = {
  below: (high) => ({ high, open: true }),
  above: (low) => ({ low, open: true }),
  'at most': (high) => ({ high }),
  'at least': (low) => ({ low }),
  exactly: (value) => ({ low: value, high: value }),
};

function parseBetween(from: Quantity, to: Quantity, text: string): Bounds {
  const unit = from.unit.kind === 'number' ? to.unit : from.unit;
  requireKind(to.unit, unit.kind, formatQuantity(to));
  const high = unit === to.unit ? to.value : fromBase(toBase(to.value, to.unit), unit);
  if (from.value > high) throw new WrongValue(`"${text}" is empty: put the lower bound first.`);
  return { unit, low: from.value, high };
}

function parseTolerance(centre: Quantity, tolerance: Quantity, text: string): Bounds {
  const relative = tolerance.unit.kind === 'percentage' && centre.unit.kind !== 'percentage';
  const unit = centre.unit.kind === 'number' && !relative ? tolerance.unit : centre.unit;
  if (!relative) requireKind(tolerance.unit, unit.kind, formatQuantity(tolerance));
  if (tolerance.value < 0) throw new WrongValue(`"${text}" has a negative tolerance. Leave the minus sign out.`);
  if (relative && centre.value === 0) {
    throw new WrongValue(
      `"${text}" allows nothing but zero. Give the tolerance as a quantity, like ± 5 ${unit.symbol}.`,
    );
  }
  const width = tolerance.value * (relative ? Math.abs(centre.value) / 100 : tolerance.unit.scale / unit.scale);
  return { unit, low: trimFloatNoise(centre.value - width), high: trimFloatNoise(centre.value + width) };
}

/** The quantities on the two sides of a separator, if there is one. */
function splitQuantities(text: string, separator: RegExp): [Quantity, Quantity] | null {
  const found = separator.exec(text);
  return found && [parseQuantity(text.slice(0, found.index)), parseQuantity(text.slice(found.index + found[0].length))];
}

function parseBounds(text: string): Bounds {
  if (text.startsWith('between')) {
    const ends = splitQuantities(text.slice('between '.length), / and /);
    if (ends) return parseBetween(...ends, text);
    throw new WrongValue(`"${text}" needs two bounds, like "between 22 V and 26 V".`);
  }
  for (const [word, side] of Object.entries(oneSided)) {
    if (!text.startsWith(`${word} `)) continue;
    const { value, unit } = parseQuantity(text.slice(word.length).trim());
    return { unit, ...side(value) };
  }
  const centred = splitQuantities(text, /(?<=.) ?(?:±|\+\/?-) ?(?=.)/);
  if (centred) return parseTolerance(...centred, text);
  const { value, unit } = parseQuantity(text);
  if (unit.kind === 'number') return { unit, low: value, high: value };
  throw new WrongValue(`"${text}" has no tolerance. Write "${text} ± 2 %", or "exactly ${text}".`);
}

/** A step is parsed for the review and again for the run, and an outline repeats it. */
const parsedRanges = new Map<string, Range>();
const maxParsedRanges = 1000;

export function parseRange(written: string): Range {
  const cached = parsedRanges.get(written);
  if (cached) return cached;
  const text = plainText(written)
    .trim()
    .replace(/\s+/g, ' ')
    .replace(wordPattern, (word) => word.toLowerCase());
  const range = { text, ...parseBounds(text) };
  if (parsedRanges.size < maxParsedRanges) parsedRanges.set(written, range);
  return range;
}

/** Throws unless the range is in a unit of `kind`. */
export function requireRangeKind(kind: Kind, range: Range): void {
  requireKind(range.unit, kind, range.name ?? range.text, range.source && `${range.source}: The limit `);
}

/** A closed range from bounds in the base unit of `kind`, for checks whose limits are not written as a range. */
export function createRange(kind: Kind, low: number | undefined, high: number | undefined): Range {
  const unit = baseUnit(kind);
  const [from, to] = [low, high].map((value) => (value === undefined ? '' : formatQuantity({ value, unit })));
  const oneBound = from ? `at least ${from}` : `at most ${to}`;
  const text = low === high ? `exactly ${from}` : from && to ? `between ${from} and ${to}` : oneBound;
  return { text, unit, low, high };
}

/** A current or a torque is negative in reverse, where an upper limit on its signed value would pass any overload. */
export function limitsMagnitude({ unit, low, high = 0, quantityKind = unit.kind }: Range): boolean {
  return (quantityKind === 'current' || quantityKind === 'torque') && low === undefined && high > 0;
}

/** What is compared with the bounds, and recorded: the value or its magnitude, in the range's unit. */
function comparedValue(range: Range, baseValue: number): number {
  return fromBase(limitsMagnitude(range) ? Math.abs(baseValue) : baseValue, range.unit);
}

function isBetween(value: number, low = -Infinity, high = Infinity): boolean {
  return value >= low && value <= high;
}

/** Whether a value, in the base unit of the range's kind, is inside. NaN and infinities never are. */
export function contains(range: Range, baseValue: number): boolean {
  const { low, high, open } = range;
  const value = comparedValue(range, baseValue);
  return Number.isFinite(value) && isBetween(value, low, high) && !(open && (value === low || value === high));
}

export function measure(name: string, baseValue: number, range: Range): Measurement {
  const { unit, low, high, timing } = range;
  const value = Number.isFinite(baseValue) ? comparedValue(range, baseValue) : null;
  const label = value === null ? undefined : range.valueLabel?.(value);
  const pass = contains(range, baseValue);
  const marginal = pass && !isBetween(comparedValue(range, baseValue), range.marginalLow, range.marginalHigh);
  const measurement = {
    name: range.name ?? name,
    value,
    unit: unit.symbol,
    low,
    high,
    exclusive: range.open,
    label,
    pass,
    timing,
  };
  return marginal ? { ...measurement, marginal } : measurement;
}

/** `1500 rpm ± 2 % (1470 to 1530 rpm)` */
export function describeRange({ text, unit, low, high, name }: Range): string {
  if (low === undefined || high === undefined || low === high) {
    const word = low === high ? 'exactly' : low === undefined ? 'at most' : 'at least';
    return name ? `${text} (${word} ${formatQuantity({ value: low ?? high ?? Number.NaN, unit }, 13)})` : text;
  }
  if (text.startsWith('between')) return text;
  return `${text} (${low} to ${formatQuantity({ value: high, unit }, 13)})`;
}

/** A value in the range's unit, with enough digits that one just outside does not print as the bound. */
export function describeValue(baseValue: number, range: Range): string {
  if (!Number.isFinite(baseValue)) return `${baseValue} (not a valid reading)`;
  const value = comparedValue(range, baseValue);
  const rounded = Number(value.toPrecision(6));
  const roundsToBound = [range.low, range.high].some(
    (bound) => bound !== undefined && Math.sign(rounded - bound) !== Math.sign(value - bound),
  );
  const text = formatQuantity({ value, unit: range.unit }, roundsToBound ? 13 : 6);
  return baseValue < 0 && limitsMagnitude(range) ? `-${text} (magnitude ${text})` : text;
}
