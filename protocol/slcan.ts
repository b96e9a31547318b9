import { fromHex, toHex } from './bytes';
import { type CanFrame, formatCanId } from './can';

/** How an adapter refuses a command. No CR follows it. */
export const bell = '\x07';

/** S7 is 800 kbit/s on Lawicel's adapters and 750 kbit/s on a CANable. Only a CANable 2 has S9. */
export const bitrateCommands: ReadonlyMap<number, string> = new Map([
  [10_000, 'S0'],
  [20_000, 'S1'],
  [50_000, 'S2'],
  [83_300, 'S9'],
  [100_000, 'S3'],
  [125_000, 'S4'],
  [250_000, 'S5'],
  [500_000, 'S6'],
  [750_000, 'S7'],
  [800_000, 'S7'],
  [1_000_000, 'S8'],
]);

/** `t14189A00000000000000`, without the CR. */
export function formatSlcanFrame(frame: CanFrame): string {
  const { data, extended, remote } = frame;
  const letter = remote ? 'r' : 't';
  return `${extended ? letter.toUpperCase() : letter}${formatCanId(frame)}${data.length}${remote ? '' : toHex(data, '')}`;
}

const framePattern = /^(?:[tr]([0-7][\dA-Fa-f]{2})|[TRx]([01][\dA-Fa-f]{7}))([0-8])([\dA-Fa-f]*)$/;
const timestampDigits = 4;

/** The frame in a line, if it is one. A timestamp at its end is dropped. */
export function parseSlcanFrame(line: string): CanFrame | undefined {
  const [, standardId, extendedId, length, rest] = framePattern.exec(line) ?? [];
  if (rest === undefined) return undefined;
  const remote = /^r/i.test(line);
  const digits = remote ? 0 : 2 * Number(length);
  if (rest.length !== digits && rest.length !== digits + timestampDigits) return undefined;
  return {
    id: Number.parseInt(standardId ?? extendedId ?? '', 16),
    data: fromHex(rest.slice(0, digits)),
    ...(extendedId !== undefined && { extended: true }),
    ...(remote && { remote }),
  };
}

/** More than the longest frame, so that a line cut to this length is never taken for one. */
const maxLineLength = 64;

/** Cuts a stream into lines, without their ends. A BEL is a line of its own. */
export class SlcanLineReader {
  private line = '';
  private previous = '';

  push(bytes: Uint8Array): string[] {
    const lines: string[] = [];
    for (const byte of bytes) {
      const character = String.fromCharCode(byte);
      if (character === bell || character === '\r' || character === '\n') {
        if (character === bell) lines.push(bell);
        else if (character === '\r' || this.previous !== '\r') lines.push(this.line);
        this.line = '';
      } else if (this.line.length < maxLineLength) this.line += character;
      this.previous = character;
    }
    return lines;
  }
}
