import { SpecError } from '../../base/errors';
import { isMisspelling, unknownName } from '../../base/nearest';
import { isTypo } from '../../base/typo';
import { parseRange, type Range } from '../range';
import { type Limit, type LimitTable, limitKey, variantKey } from './limit-table';

/** Removes the numbers and short words that distinguish similar names: `speed 2`, `current B`, `speed ccw`. */
const stripLabels = (name: string): string => limitKey(name).replace(/\d|\b[a-z]{1,3}\b/g, '');

/** `48.0V`, `048V`, `DC48V` and `48VDC` are all `48v`, and `AC24V` is `24vac`. Other keys stay as they are. */
function normalizeVoltage(key: string): string {
  const [, before, number, after] = /^([ad]c)?(\d+(?:[.,]\d+)?)v([ad]c)?$/.exec(key) ?? [];
  return number ? `${Number(number.replace(',', '.'))}v${(before ?? after) === 'ac' ? 'ac' : ''}` : key;
}

/** The number of a variant that is named for its voltage, however the V is written: `48`, `48 volts`, `48W`. */
const parseVolts = (key: string): string | undefined =>
  /^v?0*(\d+)(?:\.0+)?(?:\p{L}?|v\p{L}|volts?)$/u.exec(normalizeVoltage(key))?.[1];

function isSameVariant(written: string, chosen: string): boolean {
  const key = variantKey(written);
  const chosenKey = variantKey(chosen);
  const isVoltage = [key, chosenKey].some((one) => /^\d+v$/.test(one));
  return (
    normalizeVoltage(key) === normalizeVoltage(chosenKey) || (isVoltage && parseVolts(key) === parseVolts(chosenKey))
  );
}

const listSeparator = /[,;|/&+、]| (?:and|or) /;
/** A space or a dash makes a list only of voltages: `36V 48V` and `36-48V`, but not `48V 500W`. */
const betweenVoltages = /(?<=^\d{1,4}|\d ?v(?:[ad]c)?)[ ~-]{1,3}(?=[\d.]{1,6} ?v)/;

/** Whether a row's variant is the chosen one in another spelling, or a list that has it. */
function mentionsVariant(written: string, chosen: string): boolean {
  const listed = limitKey(written)
    .split(listSeparator)
    .flatMap((part) => part.split(betweenVoltages));
  return [written, ...listed].some((one) => isSameVariant(one, chosen));
}

/** What a row's name has before or after `name`, without the punctuation around it: `48v` in `bus voltage (48v)`. */
function textBeside(key: string, nameKey: string): string {
  const before = key.endsWith(nameKey) ? key.slice(0, -nameKey.length) : '';
  const rest = key.startsWith(nameKey) ? key.slice(nameKey.length) : before;
  return /[\p{L}\d](?:.*[\p{L}\d])?/u.exec(rest)?.[0] ?? '';
}

/** The limits of one product variant: its own rows, and the default ones for the rest. */
export class Limits {
  /** As the table spells it. Empty for the default. */
  readonly variant: string;
  /** The variant's rows, and those that may have been meant for it. */
  private readonly variantRows: readonly Limit[];
  /** The keys of the names that specs ask for. */
  private readonly requested = new Set<string>();

  constructor(
    readonly file: string,
    private readonly table: LimitTable,
    variant = '',
  ) {
    const rows = [...table.values()].flatMap((byVariant) => [...byVariant.values()]);
    const variants = [...new Set(rows.map((row) => row.variant).filter(Boolean))];
    this.variant = variants.find((known) => variantKey(known) === variantKey(variant)) ?? '';
    if (limitKey(variant) && !this.variant) {
      const none = variants.length === 0 ? ' The table has only default limits.' : '';
      throw new SpecError(`${file}: ${unknownName('variant', variant, variants)}${none}`);
    }
    const similar = new Set(
      variants.filter((known) => this.variant && (isTypo(known, this.variant) || mentionsVariant(known, this.variant))),
    );
    this.variantRows = rows.filter((row) => similar.has(row.variant));
  }

  /** A row that a spec asks for by its name, such as `bus voltage 48V`, is no typo for another. */
  noteRequested(names: readonly string[]): void {
    for (const name of names) this.requested.add(limitKey(name));
  }

  rangeFor(name: string): Limit {
    const { file, table, variant } = this;
    const byVariant = table.get(limitKey(name));
    if (!byVariant) {
      const names = [...table.values()].map(([first]) => first?.[1].name ?? '');
      throw new SpecError(`Missing from ${file}: ${unknownName('limit', name, names)}`);
    }
    const limit = byVariant.get(variantKey(variant)) ?? byVariant.get('');
    if (limit && variant && !limit.variant) this.requireNoTypoFor(limit);
    if (limit) return limit;
    const others = [...byVariant.values()].map((row) => `${row.variant} (${row.source})`).join(', ');
    throw new SpecError(
      `The limit "${name}" is missing for ${variant ? `the variant ${variant}` : 'the default variant'}: it is given only for ${others}. Add a row, or choose another --variant.`,
    );
  }

  /** A row for `name` that has the variant in its name's cell: beside the name, or swapped with it. */
  private findMisplacedVariant(name: string): Limit | undefined {
    const { table, variant, requested } = this;
    const nameKey = limitKey(name);
    const nameAsVariant = variantKey(name);
    for (const [key, byVariant] of table) {
      const swapped = byVariant.get(nameAsVariant);
      if (swapped && mentionsVariant(key, variant)) return swapped;
      const beside = requested.has(key) ? '' : textBeside(key, nameKey);
      const joined =
        beside && mentionsVariant(beside, variant) && (byVariant.get(variantKey(variant)) ?? byVariant.get(''));
      if (joined) return joined;
    }
    return undefined;
  }

  /**
   * A variant's row with a typo in its name or variant overrides nothing, so the default limit would silently apply.
   */
  private requireNoTypoFor({ name, source }: Limit): void {
    const { table, variant } = this;
    const isIntended = (written: string): boolean =>
      limitKey(written) === limitKey(name) ||
      (isMisspelling(limitKey(written), limitKey(name)) &&
        stripLabels(written) !== stripLabels(name) &&
        !table.get(limitKey(written))?.has(''));
    const typo = this.findMisplacedVariant(name) ?? this.variantRows.find((row) => isIntended(row.name));
    if (!typo) return;
    const written = typo.variant ? `"${typo.name}" for the variant ${typo.variant}` : `"${typo.name}"`;
    throw new SpecError(
      `${typo.source}: ${written} looks like a typo for "${name}" for ${variant}, which would take the default at ${source}. Correct it, or give ${variant} a row for "${name}" too.`,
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
    { code: 'no-limits-table' },
  );
}
