import { SpecError } from '../../core/base/errors';
import { findByName, foldName } from '../../core/base/nearest';
import { readRange } from '../../core/measure/limits/limits';
import { numberPattern, parseAs, parseNumber } from '../../core/measure/quantity';
import { type Range, rangePattern } from '../../core/measure/range';
import { benchSignals, type Signal, signals } from '../../core/measure/signal';
import type { Kind } from '../../core/measure/unit';
import { builtInFamilies } from '../../core/rig/config/families';
import { listOwnSignals, namedSignals } from '../../core/rig/config/instruments';
import { userFamilies } from '../../core/rig/config/user-family';
import { fromHex } from '../../protocol/bytes';
import type { Parameter } from '../../support/language/sentence';

/** A number and whatever follows it as its unit, so that a wrong unit gets a message. The value is in the base unit. */
export function quantityParameter(kind: Kind, example: string): Parameter<number> {
  return {
    name: kind,
    about: `A quantity such as ${example}`,
    pattern: `${numberPattern}(?: ?[^\\s\\d,"][^\\s,"]*)??`,
    parse: (text) => parseAs(kind, text),
  };
}

/** One row of a table, by its name in any letter case. `pattern` says what a name looks like: one word, unless given. */
export function rowParameter<Row extends { readonly name: string }>(
  name: string,
  about: string,
  rows: readonly Row[],
  pattern = '[\\w-]+',
): Parameter<Row> {
  return { name, about, pattern, parse: (text) => findByName(name, text, rows) };
}

/** A pattern for exactly these words, in any letter case. */
export function alternatives(words: readonly string[]): string {
  const anyCase = (word: string): string =>
    word.replace(/[a-z]|[^\w ]/gi, (letter) =>
      /\w/.test(letter) ? `[${letter.toLowerCase()}${letter.toUpperCase()}]` : `\\${letter}`,
    );
  return [...words]
    .sort((a, b) => b.length - a.length)
    .map(anyCase)
    .join('|');
}

export const time: Parameter<number> = { ...quantityParameter('time', '500 ms or 2 s'), waitsMs: (ms) => ms };
export const angle = quantityParameter('angle', '90°, 1.5 rad or 2 turns');
export const speed = quantityParameter('speed', '1500 rpm, 300 dps or 50 rad/s');

/** Its kind depends on the signal, so it is read by the sentence. */
export const level: Parameter<string> = {
  name: 'level',
  about: "A quantity in a unit of the signal's kind, such as 90° or 1500 rpm",
  pattern: speed.pattern,
  parse: (text) => text,
};

export const number: Parameter<number> = {
  name: 'number',
  about: 'A number such as 1200, -0.25 or 0x1F',
  pattern: numberPattern,
  parse: parseNumber,
};

export const quoted: Parameter<string> = {
  name: 'text',
  about: 'Any text, in double quotes',
  pattern: '"[^"]*"',
  parse: (text) => text.slice(1, -1),
};

export const bytes: Parameter<Uint8Array> = {
  name: 'bytes',
  about: 'Bytes in hex, in double quotes: "02 01 02 05"',
  pattern: quoted.pattern,
  parse(text) {
    const parsed = fromHex(text.slice(1, -1));
    if (parsed.length === 0)
      throw new SpecError('There are no bytes between the quotes. Write them like "02 01 02 05".');
    return parsed;
  },
};

export const range: Parameter<Range> = {
  name: 'range',
  about:
    '1500 rpm ± 2 %, 1500 rpm ± 20 rpm, between 22 V and 26 V, or below, above, at most, at least or exactly a quantity, or within the limits for "NAME"',
  pattern: rangePattern,
  parse: (text, plan) => readRange(text, plan.options.limits),
};

const everySignal: Signal[] = [
  ...Object.values(signals),
  ...builtInFamilies().flatMap((family) => family.signals),
  ...Object.values(benchSignals),
];
const knownSignals = [...new Map(everySignal.map((one) => [one.name, one])).values()];
const signalNames = knownSignals.map(({ name }) => name);

const userSignals = (): Signal[] => userFamilies().flatMap((family) => family.signals);

const signalPatterns = new Map<string, string>();

/** It is kept, since many sentences and parameters ask for it. */
function signalPattern(own: readonly string[]): string {
  const pattern = signalPatterns.get(String(own)) ?? alternatives([...signalNames, ...own]);
  signalPatterns.set(String(own), pattern);
  return pattern;
}

export const signal: Parameter<Signal> = {
  name: 'signal',
  about: `One of: ${signalNames.join(', ')}; or a signal of your own driver or rig`,
  // Read when the sentences are registered, which is after the rig. Quotes tell a name from the words of a sentence.
  get pattern() {
    const own = [...userSignals(), ...namedSignals()].flatMap(({ name }) => [name, `"${name}"`]);
    return signalPattern(own);
  },
  parse(text, plan) {
    const name = text.replaceAll('"', '');
    const ofDrive = plan.hasDrive
      ? listOwnSignals(plan.drive).filter((one) => foldName(one.name) === foldName(name))
      : [];
    return findByName(
      'signal',
      name,
      ofDrive.length > 0 ? ofDrive : [...knownSignals, ...userSignals(), ...namedSignals()],
    );
  },
  yields: (text) =>
    [...Object.values(benchSignals), ...namedSignals()].some(
      ({ name }) => foldName(name) === foldName(text.replaceAll('"', '')),
    ),
};
