import { alignColumns, oneLine } from '../../core/base/plain-text';
import { plural } from '../../core/results/wording';
import type { Detection, MutantResult } from './mutation';
import type { CatalogueEntry } from './mutation-rig';

export interface DefectVerdict {
  readonly name: string;
  readonly about: string;
  /** Only if it was caught on every protocol that it applies to. */
  readonly caught: boolean;
  /** The names of the scenarios that caught it; none if it survived anywhere. */
  readonly by: readonly string[];
  readonly protocols: readonly {
    readonly protocol: string;
    readonly caught: boolean;
    readonly by: readonly Detection[];
  }[];
}

export function summarizeMutants(results: readonly MutantResult[]): DefectVerdict[] {
  return [...new Map(results.map(({ defect, about }) => [defect, about]))].map(([name, about]) => {
    const protocols = results
      .filter(({ defect }) => defect === name)
      .map(({ protocol, by }) => ({ protocol, caught: by.length > 0, by }));
    const caught = protocols.every((one) => one.caught);
    const by = caught ? [...new Set(protocols.flatMap((one) => one.by.map((scenario) => scenario.name)))] : [];
    return { name, about, caught, by, protocols };
  });
}

export function catalogueText(catalogue: readonly CatalogueEntry[]): string {
  const rows = catalogue.map(({ name, protocols, about }) => [name, protocols.join(', '), about]);
  return [...alignColumns(rows), '', plural(catalogue.length, 'defect')].join('\n');
}

/** Surviving defects come last, so that they are seen. */
export function verdictsText(verdicts: readonly DefectVerdict[], seed: number): string {
  const catches = verdicts.flatMap(({ name, protocols }) =>
    protocols.flatMap(({ protocol, by }) =>
      by.map((scenario, index) => [
        ...(index === 0 ? [`✓ ${name}`, protocol] : ['', '']),
        oneLine(`${scenario.name}  ${scenario.uri}:${scenario.line}`),
      ]),
    ),
  );
  const survivors = verdicts
    .filter(({ caught }) => !caught)
    .map(({ name, about, protocols }) => {
      const where = protocols.filter(({ caught }) => !caught).map(({ protocol }) => protocol);
      return [`✗ ${name}`, where.join(', '), about];
    });
  const section = (title: string, rows: string[][]): string[] =>
    rows.length > 0 ? [title, ...alignColumns(rows), ''] : [];
  return [
    ...section('Caught:', catches),
    ...section('Survived:', survivors),
    `${plural(verdicts.length, 'defect')}: ${verdicts.length - survivors.length} caught, ${survivors.length} survived`,
    `${survivors.length > 0 ? 'FAIL' : 'PASS'} (simulated, seed ${seed})`,
  ].join('\n');
}
