import { WrongValue } from '../base/errors';
import { baseUnit, fromBase, type Kind, parseUnit, requireKind, toBase, type Unit } from './unit';

/** A number in the unit that the user wrote. */
export interface Quantity {
  readonly value: number;
  readonly unit: Unit;
}

const typography: readonly (readonly [RegExp, string])[] = [
  [/[\u200b-\u200d\u2060\ufeff\u00ad]/g, ''],
  [/[\u00a0\u2000-\u200a\u202f\u3000]/g, ' '],
  [/[“”„«»]/g, '"'],
  [/[‘’]/g, "'"],
  [/[−‐‑‒–]/g, '-'],
  [/℃/g, '°C'],
  [/℉/g, '°F'],
  [/[º˚]/g, '°'],
];

/** Replaces typographic and full-width quotes, spaces, minus signs and degree signs with plain ones. */
export function plainText(text: string): string {
  if (/^[\0-~°±]*$/.test(text)) return text;
  const halfWidth = text.replace(/[\uff01-\uff5e]/g, (character) => character.normalize('NFKC'));
  return typography.reduce((result, [pattern, plain]) => result.replace(pattern, plain), halfWidth);
}

/**
 * Matches whatever starts like a number, so that a malformed one gets a message rather than an undefined step. Its
 * repeats are bounded, because sentences put several such patterns in a row.
 */
export const numberPattern = String.raw`[-+]?(?:0[xX][0-9a-fA-F]{1,40}|[.,]?\d(?:[.,'_]?\d| \d{3}(?!\d)){0,40}(?:[eE][-+]?\d{1,4})?)`;

/** Reads `1.5`, `1,5`, `1 500`, `1e3` and `0x1F`. Refuses `1,500`, which is 1500 to some readers and 1.5 to others. */
export function parseNumber(written: string): number {
  const text = plainText(written).trim();
  const [, sign = '', digits = ''] = /^([-+]?)(.*)$/s.exec(text) ?? [];
  if (/^[1-9]\d{0,2},\d{3}$/.test(digits)) {
    const whole = text.replace(',', '');
    const fraction = Number(text.replace(',', '.'));
    throw new WrongValue(`"${text}" is ambiguous: write ${whole} or ${fraction}, whichever you mean.`);
  }
  const grouped = /^[1-9]\d{0,2}([ ,.'_])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/.exec(digits);
  const separator = /^\d+\.\d+$/.test(digits) ? undefined : grouped?.[1];
  const plain = (separator ? digits.replaceAll(separator, '') : digits).replace(',', '.');
  const value = /^(0x[\da-f]+|(\d+\.?\d*|\.\d+)(e[-+]?\d+)?)$/i.test(plain) ? Number(plain) : Number.NaN;
  if (!Number.isFinite(value)) throw new WrongValue(`"${text}" is not a number. Write it like 1500 or -0.25.`);
  return sign === '-' && value !== 0 ? -value : value;
}

const quantityPattern = new RegExp(`^(${numberPattern})\\s*(.*)$`, 's');

export function parseQuantity(written: string): Quantity {
  const [, number, unit = ''] = quantityPattern.exec(plainText(written).trim()) ?? [];
  if (number === undefined)
    throw new WrongValue(`"${written}" is not a quantity. Write a number and a unit, like 24 V.`);
  return { value: parseNumber(number), unit: parseUnit(unit) };
}

/** Reads a quantity of the given kind, into that kind's base unit: `parseAs('time', '2 s')` is 2000. */
export function parseAs(kind: Kind, text: string): number {
  const { value, unit } = parseQuantity(text);
  requireKind(unit, kind, text);
  if (kind === 'time' && value < 0) throw new WrongValue(`"${text}" is negative, which a time cannot be.`);
  return toBase(value, unit);
}

export function formatNumber(value: number, digits = 6): string {
  return String(Number.isInteger(value) || !Number.isFinite(value) ? value : Number(value.toPrecision(digits)));
}

export function formatQuantity({ value, unit }: Quantity, digits?: number): string {
  return `${formatNumber(value, digits)}${unit.symbol && unit.symbol !== '°' ? ' ' : ''}${unit.symbol}`;
}

/** Formats a value that is in the base unit of its kind. Times of a second or more are given in seconds. */
export function formatAs(kind: Kind, value: number): string {
  const unit = kind === 'time' && Math.abs(value) >= 1000 ? parseUnit('s') : baseUnit(kind);
  return formatQuantity({ value: fromBase(value, unit), unit }, kind === 'time' ? 4 : 6);
}
