import { SpecError } from '../../core/base/errors';
import { findByName } from '../../core/base/nearest';
import { unitKinds } from '../../core/devices/drives/stm32-mcp/capabilities';
import { readRange } from '../../core/measure/limits/limits';
import { numberPattern, parseNumber, parseQuantity } from '../../core/measure/quantity';
import { parseRange, type Range, rangePattern, requireRangeKind } from '../../core/measure/range';
import { type Kind, requireKind, toBase } from '../../core/measure/unit';
import type { Names } from '../../protocol/numbers';
import { fieldBytes } from '../../protocol/stm32-mcp/fields';
import { messages } from '../../protocol/stm32-mcp/messages';
import { commands, faultBits, nackCodes, valueNames } from '../../protocol/stm32-mcp/names';
import { type Register, registerAt, registers } from '../../protocol/stm32-mcp/registers';
import type { Parameter } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';

const isNumber = (text: string): boolean => /^[-+]?[.,]?\d/.test(text);

function findValue(what: string, text: string, names: Names): number {
  return findByName(
    what,
    text,
    Object.entries(names).map(([name, value]) => ({ name, value })),
  ).value;
}

function parseByte(what: string, text: string): number {
  const value = parseNumber(text);
  fieldBytes({ name: `a ${what}`, type: 'u8' }, value);
  return value;
}

/** A name from a table, or a number for a value that has none. */
function nameOrByte(what: string, names: Names): Parameter<number> {
  return {
    name: what.replaceAll(' ', '-'),
    about: `One of ${Object.keys(names).join(', ')}; or a number`,
    pattern: '[\\w-]+',
    parse: (text) => (isNumber(text) ? parseByte(what, text) : findValue(what, text, names)),
  };
}

export const command = nameOrByte('command', commands);
export const nackCode = nameOrByte('NACK code', nackCodes);
export const faultFlag = nameOrByte('fault flag', faultBits);
export const frameCode = nameOrByte('frame code', {
  ...Object.fromEntries(messages.map(({ name, code }) => [name, code])),
  GET_DATA_ELEMENT: 0x0d,
});

export const register: Parameter<Register> = {
  name: 'register',
  about: 'The name of an STM32 register, such as SPEED_KP, or its id',
  pattern: '[\\w-]+',
  parse: (text) =>
    isNumber(text) ? registerAt(parseByte('register id', text)) : findByName('register', text, registers),
};

/** What these two mean depends on the register, so the sentence reads them. */
export const value: Parameter<string> = {
  name: 'value',
  about: 'A whole number, a quantity in the unit of its register, or a name such as SPEED',
  pattern: `[A-Za-z][\\w-]*|${numberPattern}(?: ?[^\\s\\d,"][^\\s,"]*)??`,
  parse: (text) => text,
};

export const reading: Parameter<string> = {
  name: 'reading',
  about: 'A value or a range',
  // It must not swallow the "within 5 s" or "for 1 s" of a longer sentence.
  pattern: `(?:[A-Za-z][\\w-]*|${rangePattern})(?<!reads .+ (?:within|for) [-+.]?\\d.*)`,
  parse: (text) => text,
};

const kinds: Readonly<Record<string, Kind>> = { ...unitKinds, s16A: 'current' };

type Field = Pick<Register, 'name' | 'unit'>;

const withoutOwnUnit = (text: string): string => text.replace(/\s*s16[AV]\b/gi, '');

/** How many of the quantity's base unit one count of the field is. */
function countSize({ unit }: Field, plan: Plan): number {
  if (unit !== 's16A') return 1;
  const { fullScaleCurrent } = plan.drive.options;
  if (typeof fullScaleCurrent === 'number') return fullScaleCurrent / 32767;
  throw new SpecError(
    'Amperes need the fullScaleCurrent of the drive in the rig file. Give that, or write the value in s16A.',
  );
}

function parseValueName({ name }: Field, text: string): number {
  const names = valueNames[name];
  if (!names) throw new SpecError(`${name} holds a number, and "${text}" is not one.`);
  return findValue(`value of ${name}`, text, names);
}

/** The number that goes on the wire. */
export function parseCounts(field: Field, text: string, plan: Plan): number {
  if (!isNumber(text)) return parseValueName(field, text);
  const { value: amount, unit } = parseQuantity(withoutOwnUnit(text));
  if (unit.kind === 'number') return amount;
  requireKind(unit, kinds[field.unit] ?? 'number', text);
  return Math.round(toBase(amount, unit) / countSize(field, plan));
}

/** A range for a field, and what to multiply its counts by to compare them with it. A bare value means exactly that. */
export function parseExpectation(
  field: Field,
  text: string,
  plan: Plan,
): { readonly range: Range; readonly scale: number } {
  const findLabel = (counts: number): string | undefined =>
    Object.entries(valueNames[field.name] ?? {}).find(([, known]) => known === counts)?.[0];
  if (/^[A-Za-z][\w-]*$/.test(text))
    return {
      range: { ...parseRange(String(parseValueName(field, text))), text: text.toUpperCase(), valueLabel: findLabel },
      scale: 1,
    };
  const plain = withoutOwnUnit(text);
  const bare = isNumber(plain) && !/±|\+\/?-/.test(plain);
  const range = readRange(bare ? `exactly ${plain}` : text.includes('"') ? text : plain, plan.options.limits);
  if (range.unit.kind === 'number')
    return { range: { ...range, valueLabel: findLabel, quantityKind: kinds[field.unit] }, scale: 1 };
  requireRangeKind(kinds[field.unit] ?? 'number', range);
  return { range, scale: countSize(field, plan) };
}
