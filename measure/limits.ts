import { SpecError } from './failure';
import { keyOf, type Limit, sameVariant } from './limit-table';
import { isSlipFor, unknownName } from './nearest';
import { parseRange, type Range } from './range';

/** Without the numbers and short words that tell siblings apart: `speed 2`, `current B`, `speed ccw`. */
const stemOf = (name: string): string => keyOf(name).replace(/\d|\b[a-z]{1,3}\b/g, '');

/** The limits of one product variant: its own rows, and the default ones for the rest. */
export class Limits {
  /** As the table spells it. Empty for the default. */
  readonly variant: string;

  constructor(
    readonly file: string,
    private readonly rows: readonly Limit[],
    variant = '',
  ) {
    const variants = [...new Set(rows.map((row) => row.variant).filter(Boolean))];
    this.variant = variants.find((known) => sameVariant(known, variant)) ?? '';
    if (keyOf(variant) && !this.variant) {
      const none = variants.length === 0 ? ' The table has only default limits.' : '';
      throw new SpecError(`${file}: ${unknownName('variant', variant, variants)}${none}`);
    }
  }

  rangeFor(name: string): Limit {
    const { file, rows, variant } = this;
    const namesakes = rows.filter((row) => keyOf(row.name) === keyOf(name));
    const limit = namesakes.find((row) => sameVariant(row.variant, variant)) ?? namesakes.find((row) => !row.variant);
    if (limit && variant && !limit.variant) this.requireNoSlipFor(limit);
    if (limit) return limit;
    if (namesakes.length === 0)
      throw new SpecError(
        `Missing from ${file}: ${unknownName('limit', name, [...new Set(rows.map((row) => row.name))])}`,
      );
    const others = namesakes.map((row) => `${row.variant} (${row.source})`).join(', ');
    throw new SpecError(
      `The limit "${name}" is missing for ${variant ? `the variant ${variant}` : 'the default variant'}: it is given only for ${others}. Add a row, or choose another --variant.`,
    );
  }

  /** A variant's row with a slip in its name would override nothing, and units would be held to the default. */
  private requireNoSlipFor({ name, source }: Limit): void {
    const { rows, variant } = this;
    const slip = rows.find(
      (row) =>
        sameVariant(row.variant, variant) &&
        isSlipFor(keyOf(row.name), keyOf(name)) &&
        stemOf(row.name) !== stemOf(name) &&
        !rows.some((other) => !other.variant && keyOf(other.name) === keyOf(row.name)),
    );
    if (!slip) return;
    throw new SpecError(
      `${slip.source}: "${slip.name}" for the variant ${variant} looks like a slip for "${name}", which would take the default at ${source}. Correct it, or give ${variant} a row for "${name}" too.`,
    );
  }
}

/** A range as a sentence has it: written out, or `within the limits for "NAME"`. */
export function readRange(text: string, limits: Limits | undefined): Range {
  const name = /^within the limits? (?:for|of) "([^"]*)"$/i.exec(text)?.[1];
  if (name === undefined) return parseRange(text);
  if (limits) return limits.rangeFor(name);
  throw new SpecError(
    `The limits for "${name}" need a limits table. Pass --limits FILE, or for cucumber-js set DRIVESPEC_LIMITS.`,
  );
}
