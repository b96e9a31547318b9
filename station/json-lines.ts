import { createInterface } from 'node:readline';
import { messageOf } from '../measure/failure';
import { cleanScan } from './serial-number';
import type { Station } from './station';

async function answerTo(station: Station, line: string): Promise<object> {
  if (line === '/recover') {
    const reason = await station.recover().catch(messageOf);
    return { command: 'recover', ready: reason === undefined, reason };
  }
  try {
    const { serial, verdict, attempt, reason, measurements } = await station.scan(line);
    const marginal = (verdict === 'pass' && measurements.some((each) => each.marginal)) || undefined;
    return { serial, verdict, attempt, simulated: station.view.simulated, marginal, reason };
  } catch (error) {
    return { serial: line, verdict: 'error', refused: true, reason: messageOf(error) };
  }
}

/**
 * For a scanner or a PLC: answers each line that is not blank with one line of JSON, in order, until the input ends or
 * `ending` is aborted. No test starts before the last answer is out.
 */
export async function answerLines(
  station: Station,
  input: NodeJS.ReadableStream,
  write: (text: string) => Promise<void>,
  ending: AbortSignal,
): Promise<void> {
  for await (const scanned of createInterface({ input, terminal: false, signal: ending })) {
    await station.idle();
    if (ending.aborted) return;
    const line = cleanScan(scanned);
    if (!line) continue;
    const answer = await answerTo(station, line);
    await write(`${JSON.stringify({ ...answer, halted: station.haltedBy ? true : undefined })}\n`);
  }
}
