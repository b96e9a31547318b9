import { join } from 'node:path';
import type { Counts, RunStart, RunSummary, ScenarioResult, Status, Verdict } from './model';
import { harmless, oneLine } from './plain-text';
import { isBad, noCounts, totalOf } from './verdict';
import {
  badStepText,
  causeOf,
  countsText,
  durationText,
  lastTraffic,
  marks,
  measurementText,
  plural,
  runIssues,
  statuses,
} from './wording';

export interface ConsoleOptions {
  readonly colour: boolean;
  /** The output is a terminal, where a progress line can overwrite itself. */
  readonly live: boolean;
  readonly columns?: number;
}

const styles = { passed: 32, failed: 31, error: 33, aborted: 35, skipped: 2, quiet: 2, bold: 1 };
const verdictStyles: Record<Verdict, Status> = { pass: 'passed', fail: 'failed', error: 'error', aborted: 'aborted' };
const eraseLine = '\r\x1b[K';
const wireLinesShown = 6;

function indented(text: string, depth: number): string {
  return text.replace(/^(?=.)/gm, ' '.repeat(depth));
}

/** What a person sees while a run goes on: a line a feature, each failure as it happens, then the verdict. */
export class ConsoleReport {
  private readonly counts = noCounts();
  private readonly skips = new Map<string, number>();
  private feature?: { name: string; uri: string; counts: Counts };
  private total = 0;
  private progressShown = false;
  private afterBlankLine = false;

  constructor(
    private readonly write: (text: string) => void,
    private readonly options: ConsoleOptions,
  ) {}

  start({ rig, simulated }: RunStart, total: number): void {
    this.total = total;
    const note = simulated && !/simulat/i.test(rig) ? ' (simulated)' : '';
    this.print(`Running ${plural(total, 'scenario')} on ${oneLine(rig)}${note}`, '');
    this.showProgress();
  }

  scenario(result: ScenarioResult): void {
    const { status, uri, message } = result;
    if (this.feature?.uri !== uri) this.endFeature();
    this.feature ??= { name: result.feature || uri, uri, counts: noCounts() };
    this.feature.counts[status]++;
    this.counts[status]++;
    if (status === 'skipped') this.skips.set(message, (this.skips.get(message) ?? 0) + 1);
    if (isBad(status)) this.print('', ...this.failure(result), '');
    if (status === 'passed' && result.attempts > 1) {
      const flaky = `Flaky: ${result.name} (${uri}:${result.line}) passed on attempt ${result.attempts}`;
      this.print(this.paint('error', oneLine(flaky)));
    }
    for (const each of result.measurements.filter(({ marginal }) => marginal))
      this.print(this.paint('error', oneLine(`${result.name}: ${measurementText(each)}`)));
    this.showProgress();
  }

  end(summary: RunSummary, folder: string): void {
    const { verdict, counts, simulated, seed, durationMs } = summary;
    this.endFeature();
    this.print('');
    for (const [reason, count] of this.skips) this.print(`Skipped ${count}: ${oneLine(reason) || 'no reason given'}`);
    for (const { cause, message } of runIssues(summary)) {
      this.print('', `${this.paint('error', `${cause}:`)} ${harmless(message)}`);
    }
    const total = totalOf(counts);
    const word = this.paint('bold', this.paint(verdictStyles[verdict], verdict.toUpperCase()));
    this.print(
      '',
      `${plural(total, 'scenario')}${total ? `: ${countsText(counts)}` : ''} (${durationText(durationMs)})`,
      simulated ? `${word} (simulated, seed ${seed})` : word,
      `Reports: ${oneLine(join(folder, 'report.html'))}, with run.json, junit.xml and allure-results beside it`,
    );
  }

  private failure(result: ScenarioResult): string[] {
    const { status, name, uri, line, message } = result;
    const step = badStepText(result);
    // A message may start with the place that the step's line has just given.
    const [place = ''] = /^.+?:\d+: /.exec(step ?? '') ?? [];
    const said = message.startsWith(place) ? message.slice(place.length) : message;
    const title = this.paint(status, `${marks[status]} ${causeOf(result)}: ${oneLine(name)}`);
    const wire = result.blame === 'spec' ? [] : lastTraffic(result, wireLinesShown);
    return [
      `${title}  ${this.paint('quiet', oneLine(`${uri}:${line}`))}`,
      ...(step ? [`  ${oneLine(step)}`] : []),
      this.paint('bold', indented(harmless(said), 4)),
      ...(wire.length ? [this.paint('quiet', `  Last on the wire:\n${indented(wire.join('\n'), 4)}`)] : []),
    ];
  }

  private endFeature(): void {
    if (!this.feature) return;
    const { name, counts } = this.feature;
    const worst = statuses.find((status) => counts[status] > 0) ?? 'skipped';
    this.print(`${this.paint(worst, marks[worst])} ${oneLine(name)}  ${this.paint('quiet', countsText(counts))}`);
    this.feature = undefined;
  }

  private showProgress(): void {
    if (!this.options.live) return;
    const text = `[${totalOf(this.counts)}/${this.total}] ${countsText(this.counts)}`;
    // A line that wraps cannot be erased.
    this.write(eraseLine + text.slice(0, (this.options.columns || 80) - 1));
    this.progressShown = true;
  }

  /** Prints whole lines over the progress line, and never two blank ones in a row. */
  private print(...lines: string[]): void {
    let text = this.progressShown ? eraseLine : '';
    this.progressShown = false;
    for (const line of lines) {
      if (line || !this.afterBlankLine) text += `${line}\n`;
      this.afterBlankLine = !line;
    }
    if (text) this.write(text);
  }

  private paint(style: keyof typeof styles, text: string): string {
    return this.options.colour ? `\x1b[${styles[style]}m${text}\x1b[0m` : text;
  }
}
