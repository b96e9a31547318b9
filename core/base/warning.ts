import { escapeControlChars } from './plain-text';

/** Shows what may be a mistake, but does not stop a run. */
export function warn(message: string): void {
  process.stderr.write(`Warning: ${escapeControlChars(message)}\n`);
}
