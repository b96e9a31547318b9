import type { Scenario, Step } from '@cucumber/messages';
import { type ErrorCode, SpecError } from '../../core/base/errors';

const maxTotals = { scenarios: 100_000, steps: 1_000_000, characters: 100_000_000 };

function stepText({ text, docString, dataTable }: Step): string {
  const cells = dataTable?.rows.flatMap((row) => row.cells.map(({ value }) => value)) ?? [];
  return [text, docString?.content, ...cells].join(' ');
}

const countPlaceholders = (text: string): number => text.split('<').length - 1;

/** Adds up what a file's scenarios will expand to. Refuses an empty outline or a file that is too large, before expanding. */
export class OutlineChecker {
  private readonly totals = { scenarios: 0, steps: 0, characters: 0 };

  /** With `onMistake`, a mistake that allows reading to continue is passed to it and not thrown. */
  constructor(
    private readonly uri: string,
    private readonly onMistake?: (mistake: SpecError) => void,
  ) {}

  add({ name, steps, examples, location }: Scenario, background: readonly Step[]): void {
    const rows = examples.flatMap(({ tableBody }) => tableBody);
    if (examples.length > 0 && rows.length === 0)
      this.report(location.line, 'The outline has no rows, so it would check nothing. Add one under its header.');
    for (const { tableHeader, tableBody } of examples) {
      const columns = tableHeader?.cells.map(({ value }) => `<${value}>`) ?? [];
      const repeated = columns.find((column, index) => column !== '<>' && columns.indexOf(column) !== index);
      if (repeated) this.report(tableHeader?.location.line, `Two columns are named ${repeated}. Rename one.`);
      // Gherkin fills in one column after another, so such cells would multiply.
      const nested = tableBody.find(({ cells }) =>
        cells.some(({ value }) => value.includes('<') && columns.some((column) => value.includes(column))),
      );
      if (nested) this.fail(nested.location.line, 'A cell names a column. Write the value itself.', 'bad-line');
    }
    const text = [name, ...[...background, ...steps].map(stepText)].join(' ');
    const count = Math.max(rows.length, 1);
    const cellLength = rows.reduce((sum, { cells }) => sum + Math.max(...cells.map(({ value }) => value.length), 0), 0);
    this.totals.scenarios += count;
    this.totals.steps += count * (background.length + steps.length);
    this.totals.characters += count * text.length + countPlaceholders(text) * cellLength;
    for (const what of ['scenarios', 'steps', 'characters'] as const) {
      if (this.totals[what] > maxTotals[what])
        this.fail(location.line, `The file expands to more than ${maxTotals[what]} ${what}. Split it.`);
    }
  }

  private report(line: number | undefined, reason: string): void {
    if (this.onMistake) this.onMistake(new SpecError(reason, { location: { file: this.uri, line } }));
    else this.fail(line, reason);
  }

  private fail(line: number | undefined, reason: string, code?: ErrorCode): never {
    throw new SpecError(reason, { code, location: { file: this.uri, line } });
  }
}
