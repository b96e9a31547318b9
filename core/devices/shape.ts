// Checks of what a user's code gives, which no type checker may have seen.
import { inspect } from 'node:util';
import { SpecError } from '../base/errors';
import { unknownName } from '../base/nearest';

export const inspectBriefly = (value: unknown): string =>
  inspect(value, { breakLength: Infinity, depth: 1 }).slice(0, 120);

export function requireShape(holds: unknown, expected: string, found: unknown): asserts holds {
  if (!holds) throw new SpecError(`${expected}, but it is ${inspectBriefly(found)}.`);
}

export const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isTextList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((one) => typeof one === 'string');

export function requireKnownKeys(table: object, known: readonly string[]): void {
  const unknown = Object.keys(table).find((key) => !known.includes(key));
  if (unknown !== undefined) throw new SpecError(unknownName('key', unknown, known));
}

/** Reads each entry of a table, and names the one that is wrong. */
export function readEntries<In, Out>(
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
