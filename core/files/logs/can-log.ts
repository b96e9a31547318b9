import { SpecError } from '../../base/errors';
import type { CanEntry } from './can-entry';
import { readLogLine, readScreenLine } from './candump';
import { autoDetectReader, detectEncoding, type LineFormat, type LogReader, lineReader, unreadable } from './recording';
import { VectorAsc } from './vector-asc';

const binaryFormats: readonly (readonly [signature: string, advice: string])[] = [
  ['LOGG', 'a Vector BLF file. Convert it to ASC'],
  ['MDF ', 'an MDF file. Convert it to ASC'],
  ['\x1f\x8b', 'compressed. Pipe it through zcat, and give - as the file'],
  ['PK\x03\x04', 'a zip archive. Unpack it'],
];

/** candump's log and screen forms and Vector's ASC. No line of one is a line of another, so each is tried. */
export function canLogReader(): LogReader<CanEntry> {
  const asc = new VectorAsc();
  let afterError = false;
  const format: LineFormat<CanEntry> = {
    read(text, line, into) {
      const entry = readLogLine(text) ?? asc.read(text) ?? readScreenLine(text);
      if (typeof entry === 'object') {
        afterError = entry.kind === 'error frame';
        into.push(entry);
      } else if (text.startsWith('DROPCOUNT')) into.push({ line, remark: text.trim() });
      // `candump -e` explains an error frame on indented lines.
      else if (!entry && !/^\s*(?:#|\/\/|;|$)/.test(text) && !(afterError && /^\s+[a-z-]+(?:\{.*)?\s*$/.test(text)))
        into.push(unreadable(line, text, 'a candump or ASC frame'));
    },
    split: (text) => [text, '#'],
  };
  return autoDetectReader((head) => {
    const binary = binaryFormats.find(([signature]) => head.toString('latin1', 0, 4).startsWith(signature));
    if (binary) throw new SpecError(`The recording is ${binary[1]}.`);
    return lineReader(detectEncoding(head), format);
  });
}
