import { closeSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { Baseline } from './baseline';
import type { RunEnd, RunStart, ScenarioResult } from './model';

export const journalName = 'journal.jsonl';

/**
 * One line of the journal: a start, then the scenarios, then an end unless the process was killed.
 * A merged journal has several such runs, one after another, and then what went wrong outside them.
 */
export type JournalEntry =
  | { readonly format: 1; readonly start: RunStart; readonly copied?: boolean }
  | { readonly baseline: Baseline }
  | { readonly damaged: true }
  | { readonly scenario: ScenarioResult }
  | { readonly end: RunEnd; readonly endedAt: string }
  /** `runId` is the id that the merge was given, if some run has another. */
  | { readonly merged: RunEnd; readonly runId?: string };

const lineFeed = 0x0a;
const chunkBytes = 1 << 18;

/** The full record of a run, as JSON lines that reach the file as they happen. */
export class Journal {
  private readonly file: number;
  private sizeBytes = 0;
  private closed = false;

  constructor(readonly path: string) {
    this.file = openSync(path, 'w');
  }

  /** The journal of a run that is starting. */
  static begin(folder: string, start: RunStart, baseline?: Baseline): Journal {
    const journal = new Journal(join(folder, journalName));
    journal.append({ format: 1, start });
    if (baseline) journal.append({ baseline });
    return journal;
  }

  append(entry: JournalEntry): void {
    const line = Buffer.from(`${JSON.stringify(entry)}\n`);
    try {
      for (let done = 0; done < line.length; ) {
        done += writeSync(this.file, line, done, line.length - done, this.sizeBytes + done);
      }
    } catch (error) {
      // Half a line, left by a full disk, would corrupt the next one.
      ftruncateSync(this.file, this.sizeBytes);
      throw error;
    }
    this.sizeBytes += line.length;
  }

  close(): void {
    if (!this.closed) closeSync(this.file);
    this.closed = true;
  }
}

/** A power cut can leave anything in a file. */
function parseEntry(line: Buffer): JournalEntry {
  try {
    const entry = JSON.parse(line.toString());
    const { start, scenario, end, merged, baseline } = entry;
    if ((entry.format === 1 && start?.startedAt) || scenario?.steps || (end ?? merged)?.problems || baseline)
      return entry;
  } catch {}
  return { damaged: true };
}

/** Reads one entry at a time. A last line that was cut off is left out. */
export function* readJournal(path: string): Generator<JournalEntry> {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(chunkBytes);
    let pending: Buffer[] = [];
    for (let size = readSync(file, buffer); size > 0; size = readSync(file, buffer)) {
      let rest = buffer.subarray(0, size);
      for (let end = rest.indexOf(lineFeed); end >= 0; end = rest.indexOf(lineFeed)) {
        const line = pending.length ? Buffer.concat([...pending, rest.subarray(0, end)]) : rest.subarray(0, end);
        yield parseEntry(line);
        pending = [];
        rest = rest.subarray(end + 1);
      }
      pending.push(Buffer.from(rest));
    }
  } finally {
    closeSync(file);
  }
}

export function* readScenarios(path: string): Generator<ScenarioResult> {
  for (const entry of readJournal(path)) if ('scenario' in entry) yield entry.scenario;
}
