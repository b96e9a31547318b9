import { escapeControlChars, oneLine } from '../../core/base/plain-text';
import type { Counts, ScenarioResult } from '../../core/results/model';
import { isBad } from '../../core/results/ranking';
import { isFlaky, placeKey } from '../../core/results/scenario-stats';
import { SkipSummary } from '../../core/results/skips';
import { countAll, noCounts } from '../../core/results/verdict';
import { attemptFacts, badStepText, countsText, describeCause, durationText, marks } from '../../core/results/wording';

export interface Screen {
  write(text: string): void;
  /** Absent for a log. */
  readonly terminal?: { readonly rows: number; readonly columns: number };
}

const redrawMs = 100;
const totalsEveryMs = 10 * 60_000;

function detailsOf(result: ScenarioResult): string {
  const lines = [badStepText(result), result.message, result.reproduce && `Reproduce: ${result.reproduce}`];
  return lines.filter(Boolean).join('\n').replace(/^/gm, '    ');
}

/** On a terminal, a line a rig that is kept up to date, under what went wrong. In a log, a line a scenario. Skips are summarised at the end. */
export class Progress {
  private readonly rigs: Map<string, { readonly counts: Counts; readonly skips: SkipSummary; doing: string }>;
  private readonly width: number;
  private readonly told = new Set<string>();
  private totalsAtMs: number | undefined;
  private shownLines = 0;
  private redraw: NodeJS.Timeout | undefined;
  private live: boolean;

  constructor(
    names: readonly string[],
    private readonly screen: Screen,
  ) {
    this.rigs = new Map(
      names.map((name) => [name, { counts: noCounts(), skips: new SkipSummary(), doing: 'starting' }]),
    );
    this.width = Math.max(...names.map((name) => oneLine(name).length));
    // What has scrolled off the screen cannot be redrawn.
    this.live = screen.terminal !== undefined && names.length < (screen.terminal.rows || 24);
  }

  doing(rig: string, doing: string): void {
    Object.assign(this.rigs.get(rig) ?? {}, { doing });
    if (this.live) this.redraw ??= setTimeout(() => this.print(''), redrawMs);
  }

  say(rig: string, text: string): void {
    this.print(`${escapeControlChars(text).replace(/^/gm, () => `[${oneLine(rig)}] `)}\n`);
  }

  /** After a soak's first loop, only what is new is printed, and the totals now and then. */
  scenario(result: ScenarioResult): void {
    const { rig, status, blame, name, uri, line, message, skipCode, attempts, durationMs, loop = 1 } = result;
    const counts = this.rigs.get(rig)?.counts ?? noCounts();
    counts[status]++;
    const title = oneLine(`${name}  ${uri}:${line}`);
    const outcome = `${placeKey(result)} ${status} ${blame} ${isFlaky(result)}`;
    const isNews = loop === 1 || (!this.told.has(outcome) && (status !== 'passed' || isFlaky(result)));
    this.told.add(outcome);
    if (!isNews) this.totals(Date.parse(result.startedAt));
    else if (status === 'skipped') this.rigs.get(rig)?.skips.add({ message, skipCode });
    else if (isBad(status)) {
      const facts = [title, ...attemptFacts({ ...result, seed: undefined })].join(', ');
      this.say(rig, `${marks[status]} ${describeCause(result)}: ${facts}\n${detailsOf(result)}`);
    } else if (isFlaky(result))
      this.say(
        rig,
        [`Flaky: ${title} passed on attempt ${attempts}`, ...(result.earlier ?? []).slice(0, 1).map(detailsOf)].join(
          '\n',
        ),
      );
    else if (!this.live) this.say(rig, `${marks[status]} ${title} (${durationText(durationMs)})`);
  }

  /** Leaves the line of each rig standing. */
  end(): void {
    this.live = false;
    for (const [name, { skips }] of this.rigs) for (const line of skips.lines) this.say(name, oneLine(line));
    this.print(`\n${this.table().join('\n')}\n`);
  }

  print(text: string): void {
    clearTimeout(this.redraw);
    this.redraw = undefined;
    const erase = this.shownLines > 0 ? `\x1b[${this.shownLines}A\x1b[J` : '';
    // A line that wraps cannot be erased, and a character outside Latin may take two columns.
    const clip = (line: string): string => {
      let room = (this.screen.terminal?.columns || 80) - 1;
      const fits = (letter: string): boolean => {
        room -= letter > '\u10ff' ? 2 : 1;
        return room >= 0;
      };
      return [...line].filter(fits).join('');
    };
    const lines = this.live ? this.table().map((line) => `${clip(line)}\n`) : [];
    this.shownLines = lines.length;
    this.screen.write(erase + text + lines.join(''));
  }

  private totals(nowMs: number): void {
    this.totalsAtMs ??= nowMs + totalsEveryMs;
    if (this.live || nowMs < this.totalsAtMs) return;
    this.totalsAtMs = nowMs + totalsEveryMs;
    for (const [name, { counts }] of this.rigs) this.say(name, `So far: ${countsText(counts) || 'nothing run'}`);
  }

  private table(): string[] {
    return [...this.rigs].map(([name, { counts, doing }]) =>
      [
        oneLine(name).padEnd(this.width),
        countAll(counts) > 0 ? countsText(counts) : 'nothing run',
        oneLine(doing),
      ].join('  '),
    );
  }
}
