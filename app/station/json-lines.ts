import { errorMessage } from '../../core/base/errors';
import { type QueuedLine, queuedLines } from './line-queue';
import { parseCommand } from './operator-commands';
import type { Station } from './station';

async function answerLine(station: Station, line: QueuedLine): Promise<object> {
  const command = parseCommand(line.text);
  if (command)
    return command
      .run(station)
      .catch((error) => ({ command: command.name, ready: false, reason: errorMessage(error) }));
  try {
    const { serial, verdict, attempt, reason, measurements } = await line.scan();
    const marginal = (verdict === 'pass' && measurements.some((each) => each.marginal)) || undefined;
    return { serial, verdict, attempt, simulated: station.view.simulated, marginal, reason };
  } catch (error) {
    return { serial: line.text, verdict: 'error', refused: true, reason: errorMessage(error) };
  }
}

/**
 * For a scanner or a PLC: answers each line that is not blank with one line of JSON, in order, until the input ends or
 * `stopSignal` is aborted. No test starts before the last answer is out.
 */
export async function answerLines(
  station: Station,
  input: NodeJS.ReadableStream,
  write: (text: string) => Promise<void>,
  stopSignal: AbortSignal,
): Promise<void> {
  for await (const line of queuedLines(station, input, stopSignal)) {
    await station.idle();
    if (stopSignal.aborted) return;
    if (!line.text) continue;
    const answer = await answerLine(station, line);
    await write(`${JSON.stringify({ ...answer, halted: station.haltedBy ? true : undefined })}\n`);
  }
}
