import { SpecError } from './failure';
import { keyOf, type Limit, type LimitTable, variantKey } from './limit-table';
import { isSlipFor, unknownName } from './nearest';
import { parseRange, type Range } from './range';
import { isTypo } from './typo';

/** Without the numbers and short words that tell siblings apart: `speed 2`, `current B`, `speed ccw`. */
const stemOf = (name: string): string => keyOf(name).replace(/\d|\b[a-z]{1,3}\b/g, '');

/** The number of a variant that is named for its voltage, whatever became of the V: `48`, `48VDC`, `48 volts`, `48W`. */
const voltsIn = (key: string): string | undefined => /^v?(\d+)(?:\p{L}?|v\p{L}|vdc|volts?)$/u.exec(key)?.[1];

/** Whether a row's variant may have been meant as the chosen one: it is a typo for it, or a list that has it. */
function isNearMiss(written: string, chosen: string): boolean {
  const [key, chosenKey] = [variantKey(written), variantKey(chosen)];
  const isVoltage = [key, chosenKey].some((one) => /^\d+v$/.test(one));
  const listed = keyOf(written).split(/[,;|/&、]| (?:and|or) /);
  return (
    isTypo(written, chosen) ||
    (isVoltage && voltsIn(key) === voltsIn(chosenKey)) ||
    listed.some((one) => variantKey(one) === chosenKey)
  );
}

/** The limits of one product variant: its own rows, and the default ones for the rest. */
export class Limits {
  /** As the table spells it. Empty for the default. */
  readonly variant: string;
  /** The variant's rows, and those that may have been meant for it. */
  private readonly variantRows: readonly Limit[];

  constructor(
    readonly file: string,
    private readonly table: LimitTable,
    variant = '',
  ) {
    const rows = [...table.values()].flatMap((namesakes) => [...namesakes.values()]);
    const variants = [...new Set(rows.map((row) => row.variant).filter(Boolean))];
    this.variant = variants.find((known) => variantKey(known) === variantKey(variant)) ?? '';
    if (keyOf(variant) && !this.variant) {
      const none = variants.length === 0 ? ' The table has only default limits.' : '';
      throw new SpecError(`${file}: ${unknownName('variant', variant, variants)}${none}`);
    }
    const alike = new Set(variants.filter((known) => this.variant && isNearMiss(known, this.variant)));
    this.variantRows = rows.filter((row) => alike.has(row.variant));
  }

  rangeFor(name: string): Limit {
    const { file, table, variant } = this;
    const namesakes = table.get(keyOf(name));
    if (!namesakes) {
      const names = [...table.values()].map(([first]) => first?.[1].name ?? '');
      throw new SpecError(`Missing from ${file}: ${unknownName('limit', name, names)}`);
    }
    const limit = namesakes.get(variantKey(variant)) ?? namesakes.get('');
    if (limit && variant && !limit.variant) this.requireNoSlipFor(limit);
    if (limit) return limit;
    const others = [...namesakes.values()].map((row) => `${row.variant} (${row.source})`).join(', ');
    throw new SpecError(
      `The limit "${name}" is missing for ${variant ? `the variant ${variant}` : 'the default variant'}: it is given only for ${others}. Add a row, or choose another --variant.`,
    );
  }

  /** A variant's row with a slip in its name or its variant would override nothing, and units would be held to the default. */
  private requireNoSlipFor({ name, source }: Limit): void {
    const { table, variant } = this;
    const isMeant = (written: string): boolean =>
      keyOf(written) === keyOf(name) ||
      (isSlipFor(keyOf(written), keyOf(name)) &&
        stemOf(written) !== stemOf(name) &&
        !table.get(keyOf(written))?.has(''));
    // With another separator after the name, the variant ends up in the name's cell.
    const [joined] = [',', ';'].flatMap((separator) => table.get(keyOf(name + separator + variant))?.get('') ?? []);
    const slip = joined ?? this.variantRows.find((row) => isMeant(row.name));
    if (!slip) return;
    const written = slip.variant ? `"${slip.name}" for the variant ${slip.variant}` : `"${slip.name}"`;
    throw new SpecError(
      `${slip.source}: ${written} looks like a slip for "${name}" for ${variant}, which would take the default at ${source}. Correct it, or give ${variant} a row for "${name}" too.`,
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
