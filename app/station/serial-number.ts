import { stripVTControlCharacters } from 'node:util';
import { errorMessage, SpecError } from '../../core/base/errors';
import { commandWords, isCommandLike } from './operator-commands';

const maxLength = 200;

/** Without the control characters that a scanner frames a code in, such as STX, ETX and GS. */
export function cleanScan(scanned: string): string {
  return stripVTControlCharacters(scanned)
    .replace(/[\p{Cc}\p{Cf}]/gu, '')
    .trim();
}

/** Gives the reader of scans, which throws a SpecError for one that is no serial number. The pattern has to match all of it. */
export function createSerialParser(pattern?: string): (scanned: string) => string {
  let whole: RegExp | undefined;
  try {
    whole = pattern === undefined ? undefined : new RegExp(`^(?:${new RegExp(pattern).source})$`);
  } catch (error) {
    throw new SpecError(`--pattern is wrong. ${errorMessage(error)}.`);
  }
  return (scanned) => {
    const serial = cleanScan(scanned);
    if (!serial) throw new SpecError('The serial number is empty. Scan the unit again.');
    if (isCommandLike(serial))
      throw new SpecError(
        `Unknown command. Choose from: ${commandWords.join(', ')}. No serial number begins with "/".`,
      );
    if (serial.length > maxLength)
      throw new SpecError(`The serial number is longer than ${maxLength} characters. Scan the unit again.`);
    if (/[\ufffd\p{Cs}]/u.test(serial))
      throw new SpecError('The serial number is garbled. Check that the scanner sends ASCII or UTF-8.');
    if (whole?.test(serial) === false)
      throw new SpecError(
        `The serial number "${serial}" does not fit the pattern ${pattern}. Scan the unit's own label.`,
      );
    return serial;
  };
}
