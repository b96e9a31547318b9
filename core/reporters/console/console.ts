import { join } from 'node:path';
import { escapeControlChars, oneLine } from '../../base/plain-text';
import type { Findings } from '../../results/findings';
import type { Counts, RunStart, ScenarioResult, Status, Verdict } from '../../results/model';
import { isBad, worstStatus } from '../../results/ranking';
import type { RunSummary } from '../../results/run-summary';
import { isFlaky, type Place, placeKey } from '../../results/scenario-stats';
import { SkipSummary } from '../../results/skips';
import { countAll, noCounts } from '../../results/verdict';
import {
  attemptFacts,
  badStepText,
  countsText,
  describeCause,
  driveText,
  durationText,
  lastTraffic,
  marks,
  measurementText,
  plural,
  runIssues,
  totalsText,
} from '../../results/wording';
import { baselineText, changeLists, rigOutcome } from '../common/findings-text';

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
const itemsShown = 20;
const logLineEveryMs = 30_000;
const soakLineEveryMs = 10 * 60_000;

function indented(text: string, depth: number): string {
  return text.replace(/^(?=.)/gm, ' '.repeat(depth));
}

/** What a person sees while a run goes on: a line a feature, each failure as it happens, then the verdict. */
export class ConsoleReport {
  private readonly counts = noCounts();
  private readonly notes = new Set<string>();
  private readonly skips = new SkipSummary();
  private feature?: { name: string; uri: string; counts: Counts };
  private readonly told = new Set<string>();
  private total = 0;
  private loop = 1;
  private elapsedMs = 0;
  private printedAtMs = 0;
  private soakLineAtMs?: number;
  private progressShown = false;
  private afterBlankLine = false;

  constructor(
    private readonly write: (text: string) => void,
    private readonly options: ConsoleOptions,
  ) {}

  start({ rig, simulated, shard }: RunStart, total: number): void {
    this.total = total;
    // A mistake is about to be told, and "Running 0 scenarios" above it would read as its cause.
    if (total === 0 && !shard) return;
    const note = simulated && !/simulat/i.test(rig) ? ' (simulated)' : '';
    this.print(
      `Running ${plural(total, 'scenario')} on ${oneLine(rig)}${note}${shard ? `, shard ${shard.index}/${shard.count}` : ''}`,
      '',
    );
    this.showProgress();
  }

  /** After a soak's first loop, only what is new is printed, and a line of totals now and then. */
  scenario(result: ScenarioResult): void {
    const { status, uri, message, skipCode, loop = 1 } = result;
    if (this.feature?.uri !== uri || loop > 1) this.endFeature();
    if (loop === 1) {
      this.feature ??= { name: result.feature || uri, uri, counts: noCounts() };
      this.feature.counts[status]++;
      if (status === 'skipped') this.skips.add({ message, skipCode });
    } else if (loop !== this.loop) this.soakLine(loop - 1, Date.parse(result.startedAt));
    this.loop = loop;
    for (const note of result.notes ?? []) this.notes.add(note);
    this.counts[status]++;
    const trouble = `${placeKey(result)} ${status} ${result.blame}`;
    if ((isBad(status) || isFlaky(result)) && !(loop > 1 && this.told.has(trouble))) {
      this.told.add(trouble);
      this.print(...(isBad(status) ? ['', ...this.failure(result), ''] : this.flaky(result)));
    }
    for (const each of result.measurements.filter(({ marginal }) => marginal))
      this.print(this.paint('error', oneLine(`${result.name}: ${measurementText(each)}`)));
    this.showProgress();
  }

  /** Shows that a long run is alive: a terminal's clock moves on, and a log that has been quiet gets a line. */
  tick(elapsedMs: number): void {
    this.elapsedMs = elapsedMs;
    if (this.progressShown) this.showProgress();
    const quietMs = this.loop > 1 ? soakLineEveryMs + logLineEveryMs : logLineEveryMs;
    if (!this.options.live && this.total > 0 && elapsedMs - this.printedAtMs >= quietMs) this.print(this.progress());
  }

  /** Writes a prompt in place of the progress line, which stays away until the scenario ends. */
  interject(text: string): void {
    this.print();
    this.write(text);
  }

  end(summary: RunSummary, folder: string): void {
    const { verdict, simulated, seed, durationMs, findings } = summary;
    this.endFeature();
    this.print('');
    this.print(...this.skips.lines.map(oneLine));
    this.print(...[...this.notes].map((note) => this.paint('error', oneLine(note))));
    if (findings) this.print(...this.findings(findings));
    for (const { cause, message } of runIssues(summary)) {
      this.print('', `${this.paint('error', `${cause}:`)} ${escapeControlChars(message)}`);
    }
    const word = this.paint('bold', this.paint(verdictStyles[verdict], verdict.toUpperCase()));
    this.print(
      '',
      `${totalsText(summary)} (${durationText(durationMs)})`,
      simulated ? `${word} (simulated, seed ${seed})` : word,
      `Reports: ${oneLine(join(folder, 'report.html'))}, with run.json, junit.xml and allure-results beside it`,
    );
  }

  private findings({ rigs, soak, requirements, changes }: Findings): string[] {
    const list = (title: string, items: readonly string[]): string[] => {
      const more = items.length > itemsShown ? [`and ${items.length - itemsShown} more: see report.html`] : [];
      return items.length > 0
        ? ['', title, ...[...items.slice(0, itemsShown), ...more].map((item) => `  ${oneLine(item)}`)]
        : [];
    };
    const about = ({ name, uri, line, rig }: Place, detail: string): string =>
      `${name} (${uri}:${line}${rigs.length > 1 ? ` on ${rig}` : ''}): ${detail}`;
    const rigLines = rigs.map((rig) => {
      const { look, text } = rigOutcome(rig);
      return [`${marks[look]} ${rig.name}: ${text}`, ...rig.drives.map(driveText)].join('  ');
    });
    const unsteady = (soak?.standings ?? []).filter(({ counts }) => isBad(worstStatus(counts)));
    const open = requirements.filter(({ verdict }) => verdict !== 'pass');
    return [
      ...list('Rigs:', rigs.length > 1 ? rigLines : []),
      ...list(
        'Went wrong in one loop or more:',
        unsteady.map((one) => about(one, countsText(one.counts))),
      ),
      ...list(
        `Requirements not passed, of ${requirements.length}:`,
        open.map(({ id, verdict, counts }) => `${id}: ${verdict} (${countsText(counts)})`),
      ),
      ...(changes ? ['', oneLine(baselineText(changes))] : []),
      ...(changes ? changeLists(changes) : []).flatMap(({ title, look, items }) =>
        list(
          this.paint(look, `${title}:`),
          items.map(({ place, detail }) => about(place, detail)),
        ),
      ),
    ];
  }

  private flaky({ name, uri, line, attempts, earlier: [first] = [] }: ScenarioResult): string[] {
    return [
      this.paint('error', oneLine(`Flaky: ${name} (${uri}:${line}) passed on attempt ${attempts}`)),
      ...(first ? [indented(escapeControlChars(`Attempt 1: ${first.message}`), 2)] : []),
      ...(first?.reproduce ? [`  Reproduce: ${oneLine(first.reproduce)}`] : []),
    ];
  }

  private soakLine(loops: number, nowMs: number): void {
    this.soakLineAtMs ??= nowMs + soakLineEveryMs;
    if (this.options.live || nowMs < this.soakLineAtMs) return;
    this.soakLineAtMs = nowMs + soakLineEveryMs;
    this.print(`After ${plural(loops, 'loop')}: ${countsText(this.counts)}`);
  }

  private failure(result: ScenarioResult): string[] {
    const { status, name, uri, line, message } = result;
    const step = badStepText(result);
    // A message may start with the place that the step's line has just given.
    const [place = ''] = /^.+?:\d+: /.exec(step ?? '') ?? [];
    const said = message.startsWith(place) ? message.slice(place.length) : message;
    const title = this.paint(status, `${marks[status]} ${describeCause(result)}: ${oneLine(name)}`);
    const wire = result.blame === 'spec' ? [] : lastTraffic(result, wireLinesShown);
    return [
      `${title}  ${this.paint('quiet', oneLine([`${uri}:${line}`, ...attemptFacts({ ...result, seed: undefined })].join(', ')))}`,
      ...(step ? [`  ${oneLine(step)}`] : []),
      this.paint('bold', indented(escapeControlChars(said), 4)),
      ...(wire.length ? [this.paint('quiet', `  Last on the wire:\n${indented(wire.join('\n'), 4)}`)] : []),
      ...(result.reproduce ? [`  Reproduce: ${oneLine(result.reproduce)}`] : []),
    ];
  }

  private endFeature(): void {
    if (!this.feature) return;
    const { name, counts } = this.feature;
    const worst = worstStatus(counts);
    this.print(`${this.paint(worst, marks[worst])} ${oneLine(name)}  ${this.paint('quiet', countsText(counts))}`);
    this.feature = undefined;
  }

  private progress(): string {
    const done = this.loop > 1 ? `loop ${this.loop}` : `${countAll(this.counts)}/${this.total}`;
    const elapsed = this.elapsedMs > 0 ? ` (${durationText(Math.round(this.elapsedMs / 1000) * 1000)})` : '';
    return `[${done}] ${countsText(this.counts)}${elapsed}`;
  }

  private showProgress(): void {
    if (!this.options.live || this.total === 0) return;
    const text = this.progress();
    // A line that wraps cannot be erased.
    this.write(eraseLine + text.slice(0, (this.options.columns || 80) - 1));
    this.progressShown = true;
  }

  /** Prints whole lines over the progress line, and never two blank ones in a row. */
  private print(...lines: string[]): void {
    let text = this.progressShown ? eraseLine : '';
    this.progressShown = false;
    this.printedAtMs = this.elapsedMs;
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
