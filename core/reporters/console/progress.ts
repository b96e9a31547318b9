import { escapeControlChars, oneLine } from '../../base/plain-text';
import type { Counts, RunStart, ScenarioResult } from '../../results/model';
import { isBad, worstStatus } from '../../results/ranking';
import type { RunSummary } from '../../results/run-summary';
import { isFlaky, outcomeKey } from '../../results/scenario-stats';
import { SkipSummary } from '../../results/skips';
import { countAll, noCounts } from '../../results/verdict';
import { countsText, durationText, marks, measurementText, plural } from '../../results/wording';
import { failureLines, flakyLines, summaryLines } from './console-text';
import { Screen, type ScreenOptions } from './screen';

const logLineEveryMs = 30_000;
const soakLineEveryMs = 10 * 60_000;
const tableRedrawMs = 100;

class RigProgress {
  readonly counts = noCounts();
  readonly skips = new SkipSummary();
  readonly notes = new Set<string>();
  activity = 'starting';
  loop = 1;
  soakLineAtMs?: number;

  /** A rig has a name only in a rack. */
  constructor(readonly name?: string) {}
}

/**
 * What a person sees while scenarios run: each failure as it happens, a status on a terminal, and then the verdict.
 * A run prints a line a feature. A rack's rigs take turns, so each line names its rig, and a log gets a line a scenario.
 */
export class ProgressReporter {
  private readonly screen: Screen;
  private readonly onlyRig = new RigProgress();
  private readonly rack = new Map<string, RigProgress>();
  private readonly seenOutcomes = new Set<string>();
  private live: boolean;
  private feature?: { name: string; uri: string; counts: Counts };
  private total = 0;
  private elapsedMs = 0;
  private printedAtMs = 0;
  private redraw?: NodeJS.Timeout;

  constructor(
    write: (text: string) => void,
    private readonly options: ScreenOptions,
  ) {
    this.screen = new Screen(write, options);
    this.live = options.live;
  }

  start({ rig, simulated, shard }: RunStart, total: number): void {
    this.total = total;
    // An error is about to be printed, and "Running 0 scenarios" above it would read as its cause.
    if (total === 0 && !shard) return;
    const note = simulated && !/simulat/i.test(rig) ? ' (simulated)' : '';
    const part = shard ? `, shard ${shard.index}/${shard.count}` : '';
    this.print([`Running ${plural(total, 'scenario')} on ${oneLine(rig)}${note}${part}`, '']);
    this.showStatus();
  }

  startRack(rigs: readonly { readonly name: string }[], total: number, split = false): void {
    for (const { name } of rigs) this.rack.set(name, new RigProgress(name));
    // What has scrolled off the screen cannot be redrawn.
    this.live &&= rigs.length < (this.options.rows || 24);
    this.print([
      `Running ${plural(total, 'scenario')} ${split ? 'shared among' : 'on'} ${plural(rigs.length, 'rig')}`,
      '',
    ]);
    this.showStatus();
  }

  /** After a soak's first loop, only a new outcome is printed, and a line of totals now and then. */
  scenario(result: ScenarioResult): void {
    const { status, name, uri, line, message, skipCode, durationMs, loop = 1 } = result;
    const { paint } = this.screen;
    const rig = this.rack.get(result.rig) ?? this.onlyRig;
    const inRack = rig !== this.onlyRig;
    if (!inRack) this.countInFeature(result);
    if (loop > rig.loop) this.beginLoop(rig, loop, Date.parse(result.startedAt));
    rig.counts[status]++;
    for (const note of result.notes ?? []) rig.notes.add(note);
    if (loop === 1 || !this.seenOutcomes.has(outcomeKey(result))) {
      if (status === 'skipped') rig.skips.add({ message, skipCode });
      else if (isBad(status))
        this.print(inRack ? failureLines(result, paint) : ['', ...failureLines(result, paint), ''], rig);
      else if (isFlaky(result)) this.print(flakyLines(result, paint), rig);
      else if (inRack && !this.live && loop === 1)
        this.print([oneLine(`${marks.passed} ${name}  ${uri}:${line} (${durationText(durationMs)})`)], rig);
    }
    if (result.loop) this.seenOutcomes.add(outcomeKey(result));
    for (const measurement of result.measurements.filter(({ marginal }) => marginal && (!inRack || loop === 1)))
      this.print([paint('error', oneLine(`${name}: ${measurementText(measurement)}`))], rig);
    if (!inRack || !this.screen.hasStatus) this.showStatus();
  }

  /** Prints a message, or the output of a rack's rig. */
  log(text: string, rig = ''): void {
    this.print([escapeControlChars(text)], this.rack.get(rig));
    this.showStatus();
  }

  /** Sets the end of a rig's line in a rack's table. With no rig, the text is the whole status. */
  showActivity(activity: string, rig = ''): void {
    const progress = this.rack.get(rig);
    if (progress) progress.activity = activity;
    else this.screen.showStatus(activity);
    if (progress && this.live) this.redraw ??= setTimeout(() => this.showStatus(), tableRedrawMs);
  }

  /** Shows that a long run is alive: a terminal's clock moves on, and a log that has been quiet gets a line. */
  tick(elapsedMs: number): void {
    this.elapsedMs = elapsedMs;
    if (this.screen.hasStatus) this.showStatus();
    const quietMs = this.onlyRig.loop > 1 ? soakLineEveryMs + logLineEveryMs : logLineEveryMs;
    if (!this.live && this.total > 0 && elapsedMs - this.printedAtMs >= quietMs) this.print([this.statusLine()]);
  }

  /** Writes a prompt in place of the status, which stays away until the scenario ends. */
  prompt(text: string): void {
    this.screen.replaceStatus(text);
  }

  end(summary: RunSummary, folder: string): void {
    const { paint } = this.screen;
    this.live = false;
    this.endFeature();
    this.print(['']);
    for (const rig of [this.onlyRig, ...this.rack.values()])
      this.print(
        [...rig.skips.lines.map(oneLine), ...[...rig.notes].map((note) => paint('error', oneLine(note)))],
        rig,
      );
    if (this.rack.size > 0) this.print(['', ...this.table(), '']);
    this.print(summaryLines(summary, folder, paint));
  }

  private beginLoop(rig: RigProgress, loop: number, nowMs: number): void {
    rig.loop = loop;
    rig.soakLineAtMs ??= nowMs + soakLineEveryMs;
    if (this.live || nowMs < rig.soakLineAtMs) return;
    rig.soakLineAtMs = nowMs + soakLineEveryMs;
    this.print([`After ${plural(loop - 1, 'loop')}: ${countsText(rig.counts)}`], rig);
  }

  private countInFeature({ feature, uri, status, loop = 1 }: ScenarioResult): void {
    if (this.feature?.uri !== uri || loop > 1) this.endFeature();
    if (loop > 1) return;
    this.feature ??= { name: feature || uri, uri, counts: noCounts() };
    this.feature.counts[status]++;
  }

  private endFeature(): void {
    if (!this.feature) return;
    const { name, counts } = this.feature;
    const { paint } = this.screen;
    const worst = worstStatus(counts);
    this.print([`${paint(worst, marks[worst])} ${oneLine(name)}  ${paint('quiet', countsText(counts))}`]);
    this.feature = undefined;
  }

  private statusLine(): string {
    const { loop, counts } = this.onlyRig;
    const done = loop > 1 ? `loop ${loop}` : `${countAll(counts)}/${this.total}`;
    const elapsed = this.elapsedMs > 0 ? ` (${durationText(Math.round(this.elapsedMs / 1000) * 1000)})` : '';
    return `[${done}] ${countsText(counts)}${elapsed}`;
  }

  private table(): string[] {
    const width = Math.max(...[...this.rack.keys()].map((name) => oneLine(name).length));
    return [...this.rack].map(([name, { counts, activity }]) =>
      [oneLine(name).padEnd(width), countsText(counts) || 'nothing run', oneLine(activity)].join('  '),
    );
  }

  private showStatus(): void {
    clearTimeout(this.redraw);
    this.redraw = undefined;
    if (this.live && this.rack.size > 0) this.screen.showStatus(this.table());
    else if (this.live && this.total > 0) this.screen.showStatus(this.statusLine());
  }

  private print(lines: readonly string[], { name }: RigProgress = this.onlyRig): void {
    this.printedAtMs = this.elapsedMs;
    this.screen.print(
      ...(name === undefined ? lines : lines.map((line) => line.replace(/^/gm, () => `[${oneLine(name)}] `))),
    );
  }
}
