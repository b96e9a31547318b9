import {
  closeSync,
  createWriteStream,
  existsSync,
  lstatSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { errorMessage, RigError, SpecError } from '../../../core/base/errors';

type Chunks = Iterable<string> | AsyncIterable<string>;

const flushLength = 1 << 16;

/** JSON leaves some terminal control characters unescaped. */
export function jsonText(value: unknown, indent?: number): string {
  return JSON.stringify(value, undefined, indent).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A JSON array with an element on each line. */
export async function* jsonArray<T>(items: AsyncIterable<T>, shape: (item: T) => unknown): AsyncGenerator<string> {
  let separator = '[';
  for await (const item of items) {
    yield `${separator}\n${jsonText(shape(item))}`;
    separator = ',';
  }
  yield separator === '[' ? '[]\n' : '\n]\n';
}

async function* buffered(chunks: Chunks): AsyncGenerator<string> {
  let pending = '';
  for await (const chunk of chunks) {
    pending += chunk;
    if (pending.length < flushLength) continue;
    yield pending;
    pending = '';
  }
  yield pending;
}

function writeError(error: unknown, where: string): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (syscall === undefined) return error;
  if (code === 'ENOSPC' || code === 'EDQUOT') return new RigError(`Cannot write ${where}: the disk is full.`);
  return new SpecError(`Cannot write ${where}: ${errorMessage(error)}. Name another file.`);
}

/** Writes with backpressure, and stops when the reader closes the pipe. */
export async function print(chunks: Chunks): Promise<void> {
  for await (const text of buffered(chunks)) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(text, done),
    );
    if (error?.code === 'EPIPE') return;
    if (error) throw writeError(error, 'the output');
  }
}

/** Writes to a temporary file and renames it. A device or a pipe is written directly. */
export async function save(path: string, chunks: Chunks): Promise<void> {
  let partial: string | undefined;
  try {
    mkdirSync(dirname(path), { recursive: true });
    if (lstatSync(path, { throwIfNoEntry: false })?.isFile() ?? true) partial = `${path}.${process.pid}.partial`;
    await pipeline(buffered(chunks), createWriteStream(partial ?? path));
    if (partial) renameSync(partial, path);
  } catch (error) {
    if (partial) rmSync(partial, { force: true });
    throw writeError(error, path);
  }
}

/** A mistyped file name must not overwrite a station's records with an export. */
export function requireNoDatabase(path: string): void {
  if (!existsSync(path) || !statSync(path).isFile()) return;
  const start = Buffer.alloc(15);
  try {
    const file = openSync(path, 'r');
    readSync(file, start);
    closeSync(file);
  } catch (error) {
    throw writeError(error, path);
  }
  if (start.toString('latin1') === 'SQLite format 3' || /-(wal|shm)$/.test(path)) {
    throw new SpecError(`${path} is a database, and will not be overwritten. Name another file.`);
  }
}
