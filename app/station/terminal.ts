import { errorMessage } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import type { Verdict } from '../../core/results/model';
import { marks, measurementText } from '../../core/results/wording';
import { promptText } from '../../support/scenario/operator';
import { type QueuedLine, queuedLines } from './line-queue';
import { isCommandLike, parseCommand } from './operator-commands';
import type { Station } from './station';
import type { StationView, UnitView } from './view';

const banners: Readonly<Record<Verdict, readonly [mark: string, style: string]>> = {
  pass: [marks.passed, '1;30;42'],
  fail: [marks.failed, '1;37;41'],
  error: [marks.error, '1;30;43'],
  aborted: [marks.aborted, '1;37;45'],
};

function verdictLines(
  { serial, attempt, reason }: UnitView,
  verdict: Verdict,
  view: StationView,
  colour: boolean,
): string[] {
  const [mark, style] = banners[verdict];
  const word = `${mark} ${verdict.toUpperCase()}`;
  const notes = [attempt && attempt > 1 && `attempt ${attempt}`, view.simulated && 'simulated'].filter(Boolean);
  const title = `${colour ? `\x1b[${style}m  ${word}  \x1b[0m` : word} ${oneLine(serial)}`;
  return [notes.length > 0 ? `${title} (${notes.join(', ')})` : title, ...(reason ? [`  ${oneLine(reason)}`] : [])];
}

/** Prints each unit's measurements as they come, and then its verdict. */
export function printUnits(station: Station, write: (text: string) => void, colour: boolean): void {
  let judged: UnitView | undefined;
  let shown: number | undefined;
  station.watch(() => {
    const { view } = station;
    const { unit } = view;
    // A recovery rewords the last unit's reason, which is no new verdict.
    if (!unit || unit.steps === judged?.steps) return;
    const lines = shown === undefined ? [`\nTesting ${oneLine(unit.serial)}`] : [];
    for (const each of unit.measurements.slice(shown))
      lines.push(`  ${each.pass ? marks.passed : marks.failed} ${oneLine(measurementText(each))}`);
    shown = unit.verdict ? undefined : unit.measurements.length;
    if (unit.verdict) {
      judged = unit;
      lines.push(...verdictLines(unit, unit.verdict, view, colour));
    }
    if (lines.length > 0) write(`${lines.join('\n')}\n`);
  });
}

function handleLine(station: Station, line: QueuedLine): unknown {
  const command = parseCommand(line.text);
  if (command) return command.run(station);
  const { prompt } = station.view;
  return prompt && !isCommandLike(line.text) ? station.answer(prompt.id, line.text) : line.scan();
}

function promptLine({ phase, prompt, counts }: StationView): string {
  if (prompt) return oneLine(promptText(prompt));
  if (phase === 'halted') return '\nHALTED. Make the motor safe, then type /recover: ';
  return phase === 'ready' ? `\n[${counts.pass} passed, ${counts.fail} failed] Scan a unit: ` : '';
}

/** Takes scans, answers and commands until the input ends or `stopSignal` is aborted. Lines from a pipe are queued. */
export async function promptForUnits(
  station: Station,
  input: NodeJS.ReadableStream & { readonly isTTY?: boolean },
  write: (text: string) => void,
  stopSignal: AbortSignal,
): Promise<void> {
  let lastPrompt = '';
  const showPrompt = (): void => {
    const text = promptLine(station.view);
    if (text !== lastPrompt && input.isTTY && !stopSignal.aborted) write(text);
    lastPrompt = text;
  };
  const onLine = async (line: QueuedLine): Promise<void> => {
    try {
      lastPrompt = '';
      if (line.text) await handleLine(station, line);
    } catch (error) {
      write(`${oneLine(errorMessage(error))}\n`);
      lastPrompt = '';
    }
    showPrompt();
  };
  const unwatch = station.watch(showPrompt);
  showPrompt();
  for await (const line of queuedLines(station, input, stopSignal)) {
    const handled = onLine(line);
    if (!input.isTTY) await handled;
  }
  unwatch();
}
