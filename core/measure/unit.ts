import { WrongValue } from '../base/errors';
import { unknownName } from '../base/nearest';

/** For each kind of quantity: `[symbol, size in the first unit, other spellings]`. Code holds values in the first unit. */
const table = {
  speed: [
    ['rpm', 1, 'r/min', 'rev/min', '1/min'],
    ['dps', 1 / 6, '°/s', 'deg/s'],
    ['rad/s', 30 / Math.PI],
    ['rps', 60, 'rev/s'],
    ['krpm', 1000],
  ],
  acceleration: [
    ['rpm/s', 1],
    ['dps/s', 1 / 6, '°/s²', '°/s^2', 'deg/s²'],
    ['rad/s²', 30 / Math.PI, 'rad/s^2'],
  ],
  angle: [
    ['°', 1, 'deg', 'degree', 'degrees'],
    ['rad', 180 / Math.PI],
    ['turns', 360, 'turn', 'rev', 'revolution', 'revolutions'],
  ],
  current: [
    ['A', 1, 'amp', 'amps'],
    ['mA', 1e-3],
  ],
  voltage: [
    ['V', 1, 'volt', 'volts'],
    ['mV', 1e-3],
    ['kV', 1e3],
  ],
  power: [
    ['W', 1, 'watt', 'watts'],
    ['mW', 1e-3],
    ['kW', 1e3],
  ],
  torque: [
    ['N·m', 1, 'Nm', 'N.m', 'N*m', 'N m'],
    ['mN·m', 1e-3, 'mNm', 'mN.m'],
    ['N·cm', 1e-2, 'Ncm', 'cNm'],
    ['oz·in', 0.00706155181422604, 'ozin', 'oz.in', 'oz-in'],
    ['lb·in', 0.1129848290276167, 'lbin', 'lb.in', 'lb-in'],
    ['lb·ft', 1.3558179483314003, 'lbft', 'lb.ft', 'lb-ft'],
    ['kg·cm', 0.0980665, 'kgcm', 'kg.cm'],
  ],
  temperature: [
    ['°C', 1, 'C', 'degC'],
    ['°F', 5 / 9, 'F', 'degF'],
    ['K', 1],
  ],
  time: [
    ['ms', 1, 'msec', 'millisecond', 'milliseconds'],
    ['µs', 1e-3, 'us', 'μs'],
    ['ns', 1e-6],
    ['s', 1e3, 'sec', 'second', 'seconds'],
    ['min', 6e4, 'minute', 'minutes'],
    ['h', 36e5, 'hour', 'hours'],
  ],
  frequency: [
    ['Hz', 1],
    ['kHz', 1e3],
    ['MHz', 1e6],
    ['GHz', 1e9],
  ],
  resistance: [
    ['Ω', 1, 'ohm', 'ohms'],
    ['mΩ', 1e-3, 'mohm'],
  ],
  length: [
    ['mm', 1],
    ['µm', 1e-3, 'um', 'μm'],
  ],
  'sound level': [['dB', 1, 'dBA', 'dB(A)']],
  percentage: [['%', 1, 'percent']],
  'per-unit value': [['pu', 1, 'p.u.', 'per unit']],
  number: [['', 1, 'count', 'counts']],
} as const satisfies Record<string, readonly (readonly [string, number, ...string[]])[]>;

const offsets: Record<string, number> = { '°F': -160 / 9, K: -273.15 };

export type Kind = keyof typeof table;

export interface Unit {
  readonly symbol: string;
  readonly kind: Kind;
  /** base = value × scale + offset */
  readonly scale: number;
  readonly offset: number;
}

const spellings = new Map<string, Unit>();
for (const kind of Object.keys(table) as Kind[]) {
  for (const [symbol, scale, ...others] of table[kind]) {
    const unit = { symbol, kind, scale, offset: offsets[symbol] ?? 0 };
    for (const spelling of [symbol, ...others]) spellings.set(spelling, unit);
  }
}

/** Letter case is ignored, except where it distinguishes milli from mega. */
function findUnitIgnoringCase(text: string): Unit | undefined {
  const [spelling, unit] = [...spellings].find(([known]) => known.toLowerCase() === text.toLowerCase()) ?? [];
  const flipsPrefix = /^(M([AVWΩ\u2126]|[Oo]hm)|mHz)$/.test(text) && spelling !== text;
  return flipsPrefix ? undefined : unit;
}

const normalizeSpelling = (text: string): string => text.trim().replace(/^°\s+/, '°');

export function findUnit(text: string): Unit | undefined {
  const spelling = normalizeSpelling(text);
  return spellings.get(spelling) ?? findUnitIgnoringCase(spelling);
}

export function parseUnit(text: string): Unit {
  const unit = findUnit(text);
  if (unit) return unit;
  const spelling = normalizeSpelling(text);
  const code = /[^ -~°]/.test(spelling) ? 'garbled-unit' : undefined;
  throw new WrongValue(unknownName('unit', spelling, [...spellings.keys()].filter(Boolean)), { code });
}

export function baseUnit(kind: Kind): Unit {
  return parseUnit(table[kind][0][0]);
}

/** Removes the rounding error of a conversion, so that 1800 dps is exactly 300 rpm. Integers are unchanged. */
export function trimFloatNoise(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(13));
}

/** Removes only rounding noise: 70 dps cut to 13 digits of rpm would not convert back to 70 dps. */
export function toBase(value: number, unit: Unit): number {
  const exact = value * unit.scale + unit.offset;
  const rounded = trimFloatNoise(exact);
  const noise = 4 * Number.EPSILON * (Math.abs(exact) + Math.abs(unit.offset));
  return Math.abs(rounded - exact) <= noise ? rounded : exact;
}

export function fromBase(value: number, unit: Unit): number {
  return trimFloatNoise((value - unit.offset) / unit.scale);
}

/** Throws unless `unit`, which the user wrote in `text`, measures `kind`. */
export function requireKind(unit: Unit, kind: Kind, text: string, prefix = ''): void {
  if (unit.kind === kind) return;
  const withArticle = (noun: string): string => `${/^[aeiou]/.test(noun) ? 'an' : 'a'} ${noun}`;
  const found = unit.kind === 'number' ? 'has no unit' : `is ${withArticle(unit.kind)}`;
  const symbols = table[kind].map(([symbol]) => symbol).join(', ');
  const fix = kind === 'number' ? 'Leave the unit out' : `Use ${table[kind].length > 1 ? 'one of ' : ''}${symbols}`;
  throw new WrongValue(`${prefix}"${text}" ${found}, but ${withArticle(kind)} is needed here. ${fix}.`);
}
