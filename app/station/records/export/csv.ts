import { oneLine } from '../../../../core/base/plain-text';
import type { Measurement } from '../../../../core/measure/range';
import { instrumentText, listInstruments } from '../../../../core/results/instruments';
import type { UnitScenario } from '../../record';
import type { StoredRecord } from '../query/read';

type Cell = string | number | boolean | null | undefined;

const recordColumns: Record<string, (record: StoredRecord) => Cell> = {
  serial: ({ serial }) => serial,
  verdict: ({ verdict }) => verdict,
  attempt: ({ attempt }) => attempt,
  simulated: ({ simulated }) => simulated,
  variant: ({ variant }) => variant,
  station: ({ station }) => station,
  operator: ({ operator }) => operator,
  started_at: ({ startedAt }) => startedAt,
  ended_at: ({ endedAt }) => endedAt,
  reason: ({ reason }) => reason,
  failure: ({ failure }) => failure,
  firmware: ({ firmware }) => firmware,
  plan: ({ plan }) => plan,
  plan_hash: ({ planHash }) => planHash,
  limits_hash: ({ limitsHash }) => limitsHash,
  tool_version: ({ toolVersion }) => toolVersion,
  id: ({ id }) => id,
};

const measurementColumns: Record<string, (measurement: Measurement, scenario: UnitScenario) => Cell> = {
  scenario: (_, { name }) => name,
  measurement: ({ name }) => name,
  value: ({ value }) => value,
  unit: ({ unit }) => unit,
  low: ({ low }) => low,
  high: ({ high }) => high,
  exclusive: ({ exclusive }) => exclusive === true,
  label: ({ label }) => label,
  pass: ({ pass }) => pass,
  marginal: ({ marginal }) => marginal === true,
};

const instrumentsCell = (scenarios: readonly UnitScenario[]): string =>
  csvCell(listInstruments(scenarios).map(instrumentText).join('; '));

const formula = /^\s*[=+\-@＝＋－＠']/;
// What a spreadsheet turns into a number or a date: 00123, 12E3, 1.10, 3-4, MAR-1, and digits beyond those it shows.
const autoConverted =
  /^\s*(?:[\d.,][\d.,:/ -]*(?:e[-+]?\d+)?%?|(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)[-/ ]?\d{1,4})\s*$/i;
const plainInteger = /^[1-9]\d{0,10}$/;
// Where the list separator is a semicolon, a spreadsheet starts a cell after one, quotes or not.
const formulaAfterSemicolon = /;(?=[\s"]*[=+\-@＝＋－＠])/g;

/** Text that a spreadsheet would run or change gets an apostrophe in front. A number stays a number, sign and all. */
export function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = oneLine(cell).replace(formulaAfterSemicolon, ";'");
  const escaped = formula.test(text) || (autoConverted.test(text) && !plainInteger.test(text)) ? `'${text}` : text;
  return /[",;]/.test(escaped) ? `"${escaped.replaceAll('"', '""')}"` : escaped;
}

/** A row for each measurement, and one for a test that has none. Excel needs the byte order mark to read UTF-8. */
export async function* toCsv(records: AsyncIterable<StoredRecord>): AsyncGenerator<string> {
  // A new column goes last, for readers that count columns.
  yield `\ufeff${Object.keys({ ...recordColumns, ...measurementColumns }).join()},instruments\r\n`;
  const columns = Object.values(measurementColumns);
  for await (const record of records) {
    const recordCells = Object.values(recordColumns).map((getCell) => csvCell(getCell(record)));
    const rows = record.scenarios.flatMap((scenario) =>
      scenario.measurements.map((measurement) => [
        ...columns.map((getCell) => csvCell(getCell(measurement, scenario))),
        instrumentsCell([scenario]),
      ]),
    );
    yield (rows.length > 0 ? rows : [[...columns.map(() => ''), instrumentsCell(record.scenarios)]])
      .map((row) => `${recordCells.join()},${row.join()}\r\n`)
      .join('');
  }
}
