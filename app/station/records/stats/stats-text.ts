import { formatNumber } from '../../../../core/measure/quantity';
import { limitsText, plural, simulatedNotice } from '../../../../core/results/wording';
import { localTime, localZone } from '../query/filter';
import type { Characteristic } from './characteristic';
import type { Stats } from './stats';

/** A heading row, then the rest. */
export type Table = readonly (readonly string[])[];

export const estimatorNotice =
  "Cp and Cpk use the sample standard deviation of each unit's first test. A one-sided limit has a Cpk and no Cp.";

/** Never 100 % unless all passed, nor 0 % unless none did. */
export function percent(fraction: number | null): string {
  if (fraction === null) return '–';
  const rounded = (fraction * 100).toFixed(1);
  if (rounded === '100.0' && fraction < 1) return '> 99.9 %';
  return rounded === '0.0' && fraction > 0 ? '< 0.1 %' : `${rounded} %`;
}

export const indexText = (index: number | null): string => index?.toFixed(2) ?? '–';

export function simulationNotices({ simulated, simulatedLeftOut }: Stats): string[] {
  if (simulated) return [`SIMULATED. ${simulatedNotice}`];
  return simulatedLeftOut
    ? [`Left out: ${plural(simulatedLeftOut, 'simulated test')}. See them with --simulated.`]
    : [];
}

export function testsText({ tests: { total, pass, fail, error, aborted } }: Stats): string {
  return `${total}: ${pass} passed, ${fail} failed, ${plural(error, 'error')}, ${aborted} aborted`;
}

export function periodText({ from, to }: Pick<Stats, 'from' | 'to'>): string {
  return from && to ? `${localTime(from)} to ${localTime(to)} (${localZone()})` : '–';
}

export function yieldRows(stats: Stats): [name: string, figure: string, basis: string][] {
  const of = `of ${plural(stats.units, 'unit')}`;
  return [
    ['First-pass yield', percent(stats.firstPassYield), `${stats.passedFirst} ${of}`],
    ['Final yield', percent(stats.finalYield), `${stats.passedFinally} ${of}`],
  ];
}

export function paretoTable({ pareto }: Stats): Table {
  return [
    ['Failure', 'Units', 'Share', 'Cumulative'],
    ...pareto.map(({ failure, count, share, cumulative }) => [
      failure,
      `${count}`,
      percent(share),
      percent(cumulative),
    ]),
  ];
}

/** Its name, with the qualifiers that distinguish it from the others. */
function characteristicTitle(one: Characteristic, all: readonly Characteristic[]): string {
  const sameName = all.filter(({ name }) => name === one.name);
  const sameScenario = sameName.filter(({ scenario, variant }) => scenario === one.scenario && variant === one.variant);
  const qualifiers = [
    all.some(({ variant }) => variant !== '') && (one.variant || 'default variant'),
    sameName.some(({ scenario }) => scenario !== one.scenario) && one.scenario,
    sameScenario.some(({ occurrence }) => occurrence > 1) && `#${one.occurrence}`,
    sameScenario.some((other) => other !== one && other.occurrence === one.occurrence) &&
      `from ${localTime(one.from).slice(0, 16)}`,
  ].filter(Boolean);
  return qualifiers.length > 0 ? `${one.name} (${qualifiers.join(', ')})` : one.name;
}

export function capabilityTable({ measurements }: Stats): Table {
  const amount = (value: number | null, digits: number, unit: string): string =>
    value === null ? '–' : `${formatNumber(value, digits)} ${unit}`.trim();
  return [
    ['Measurement', 'Limits', 'n', 'Mean', 'Std dev', 'Cp', 'Cpk', 'Note'],
    ...measurements.map((one) => [
      characteristicTitle(one, measurements),
      limitsText({ ...one, value: null, pass: true }),
      String(one.count),
      amount(one.mean, 5, one.unit),
      amount(one.sigma, 3, one.unit),
      indexText(one.cp),
      indexText(one.cpk),
      [one.note, one.invalid > 0 && plural(one.invalid, 'invalid reading')].filter(Boolean).join('; '),
    ]),
  ];
}
