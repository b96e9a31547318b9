import { type CanEntry, toCanFrame } from './can-entry';

const header =
  /^\s*(?:date\s|base\s+(hex|dec)\b(?:\s+timestamps\s+(\w+))?|(?:no\s+)?internal events logged|(?:begin|end)\s+triggerblock)/i;
const timed = /^\s*(\d+[.,]\d+)\s+(\S.*)$/;
/** What CANoe and CANalyzer log beside CAN frames. Anything else may be a damaged frame. */
const event =
  /^(?:Start of measurement|Start der Messung|(?:CAN\s+)?\d+\s+(?:Status|Statistic|OverloadFrame|BusDiagnostic)|(?:\d+\s+)?J1939TP|SV:|log (?:trigger|direct)|Trigger|Comment|TFS|GPS|(?:L\d+|Li|Fr|ETH|M\d+|Mo|AFDX)\s|\S+\s*:=|\/\/)/i;

/** Vector's ASC. It keeps the header's number base, and the running time of a log with relative times. */
export class VectorAsc {
  private radix = 16;
  private relative = false;
  private seconds = 0;

  /** `other` is a line of the format that holds no frame. */
  read(text: string): CanEntry | 'other' | undefined {
    const [, timestamp, rest = ''] = timed.exec(text) ?? [];
    if (timestamp === undefined) {
      const match = header.exec(text);
      if (match?.[1]) {
        this.radix = match[1].toLowerCase() === 'dec' ? 10 : 16;
        this.relative = match[2]?.toLowerCase() === 'relative';
        this.seconds = 0;
      }
      return match ? 'other' : undefined;
    }
    const seconds = Number(timestamp.replace(',', '.'));
    this.seconds = this.relative ? Math.round((this.seconds + seconds) * 1e9) / 1e9 : seconds;
    const words = rest.trimEnd().split(/\s+/);
    const entry = words[0] === 'CANFD' ? this.readFd(words) : this.readClassic(words);
    // A request to send is followed by the frame itself.
    return entry ?? (event.test(rest) || words.slice(2, 4).includes('TxRq') ? 'other' : undefined);
  }

  private readClassic(words: string[]): CanEntry | undefined {
    const [channel = '', id = '', flag = '', type = '', dlc = ''] = words;
    if (!/^\d+$/.test(channel)) return undefined;
    if (/^ErrorFrame/i.test(id)) return this.errorFrame(channel);
    if (type.toLowerCase() === 'r') return this.createEntry(channel, id, flag, [], 'remote frame');
    const length = Math.min(Number.parseInt(dlc, 16), 8);
    const bytes = words.slice(5, 5 + length);
    if (type.toLowerCase() !== 'd' || bytes.length !== length) return undefined;
    // With a database loaded, a frame goes by its name, and its id is at the end of the line.
    const [, decimal, mark = ''] = /^ID = (\d+)(x?)$/.exec(words.slice(-3).join(' ')) ?? [];
    return this.createEntry(channel, decimal ? Number(decimal).toString(this.radix) + mark : id, flag, bytes);
  }

  private readFd([, channel = '', flag = '', id = '', ...rest]: string[]): CanEntry | undefined {
    if (/^ErrorFrame/i.test(id)) return this.errorFrame(channel);
    const [, , , count, ...tail] = /^[01]$/.test(rest[0] ?? '') ? rest : rest.slice(1);
    const length = Number(count);
    if (!(tail.length >= length)) return undefined;
    // An FD channel logs classic frames this way too. The flags come after the frame's duration and bit count.
    const flags = Number.parseInt(tail[length + 2] ?? '1000', 16);
    const kind = flags & 0x1000 ? 'CAN FD frame' : flags & 0x10 ? 'remote frame' : undefined;
    return this.createEntry(channel, id, flag, tail.slice(0, length), kind);
  }

  private errorFrame(channel: string): CanEntry {
    const frame = { id: 0x20000000, data: new Uint8Array(0), extended: true };
    return { frame, kind: 'error frame', time: this.seconds, channel };
  }

  private parseNumber(word: string): number {
    return (this.radix === 16 ? /^[\da-f]+$/i : /^\d+$/).test(word) ? Number.parseInt(word, this.radix) : Number.NaN;
  }

  private createEntry(
    channel: string,
    id: string,
    flag: string,
    words: string[],
    kind?: CanEntry['kind'],
  ): CanEntry | undefined {
    const bytes = words.map((word) => this.parseNumber(word));
    if (!/^[tr]x$/i.test(flag) || !bytes.every((byte) => byte <= 0xff)) return undefined;
    const extended = /x$/i.test(id);
    const frame = toCanFrame(this.parseNumber(extended ? id.slice(0, -1) : id), extended, new Uint8Array(bytes), kind);
    const direction = /^t/i.test(flag) ? 'to-drive' : 'from-drive';
    return frame && { frame, kind, time: this.seconds, channel, direction };
  }
}
