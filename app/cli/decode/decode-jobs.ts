import { byteLogReader } from '../../../core/files/logs/byte-log';
import type { CanEntry } from '../../../core/files/logs/can-entry';
import { canLogReader } from '../../../core/files/logs/can-log';
import type { Remark } from '../../../core/files/logs/recording';
import { toHex } from '../../../protocol/bytes';
import type { CanFrame } from '../../../protocol/can';
import type { Decoded, Decoder, Direction } from '../../../protocol/decoder';
import type { OutputBuffer } from './decode-buffer';
import { jsonLine, textLine } from './decode-lines';

export interface JobOptions {
  readonly json?: boolean;
  readonly format?: 'hex' | 'raw';
  readonly direction?: Direction;
  readonly ignoreDirection?: boolean;
}

export interface Output {
  readonly printed: OutputBuffer;
  warn(text: string, line?: number): void;
}

/** Decodes one recording. */
export interface Job {
  push(chunk: Buffer): void;
  /** Set while frames wait for later ones to explain them. It prints them as they are. */
  readonly release?: (() => void) | undefined;
  /** Gives what to try if nothing could be decoded. */
  end(): string | undefined;
}

/** Another way to read the same bytes, and the advice to give if it finds more. */
export interface Alternative {
  readonly decoder: Decoder<Uint8Array>;
  readonly hint: string;
}

const isValid = ({ name }: Decoded<unknown>): boolean =>
  name !== 'noise' && name !== 'bad checksum' && name !== 'unknown';
const comparedBytes = 65_536;

export function serialJob(
  decoder: Decoder<Uint8Array>,
  others: Alternative[],
  options: JobOptions,
  output: Output,
): Job {
  const reader = byteLogReader(options.format);
  const print = options.json ? jsonLine : textLine;
  let alternatives = others.map((alternative) => ({ ...alternative, valid: 0 }));
  let valid = 0;
  let byteCount = 0;
  const show = (all: Decoded<Uint8Array>[]): void => {
    for (const found of all) {
      if (isValid(found)) valid++;
      if (found.name !== 'noise' || !options.json) print(output.printed, found.message, found);
      else output.warn(`noise: ${toHex(found.message)}${found.values.text ? ` (${found.values.text})` : ''}`);
    }
  };
  const advise = (lead: number): void => {
    const [best] = alternatives.sort((one, other) => other.valid - one.valid);
    if (!best || best.valid < valid + lead) return;
    output.warn(best.hint);
    alternatives = [];
  };
  const take = (entries: ReturnType<typeof reader.end>): void => {
    for (const entry of entries) {
      if ('remark' in entry) {
        output.warn(entry.remark, entry.line);
        continue;
      }
      const direction = options.ignoreDirection ? undefined : entry.direction;
      show(decoder.push(entry.bytes, direction));
      if (byteCount < comparedBytes)
        for (const alternative of alternatives)
          alternative.valid += alternative.decoder.push(entry.bytes, direction).filter(isValid).length;
      byteCount += entry.bytes.length;
    }
  };
  return {
    push(chunk) {
      take(reader.push(chunk));
      advise(3);
    },
    end() {
      take(reader.end());
      show(decoder.end());
      for (const alternative of alternatives) alternative.valid += alternative.decoder.end().filter(isValid).length;
      advise(1);
      if (valid > 0) return undefined;
      if (byteCount === 0) return 'It holds no bytes. Give hex text, such as "C5 11 05 DC", or raw bytes.';
      return 'Check the protocol and the baud rate of the recording, or try --format hex or --format raw.';
    },
  };
}

interface Slot {
  readonly entry: CanEntry;
  found?: Omit<Decoded<CanFrame>, 'message'>;
}

/** Each channel has its own decoder, since requests and replies pair up within one bus. */
interface Channel {
  readonly decoder: Decoder<CanFrame>;
  readonly waiting: Slot[];
}

const mostChannels = 256;
const mostWaiting = 256;

export function canJob(newDecoder: () => Decoder<CanFrame>, options: JobOptions, output: Output): Job {
  const reader = canLogReader();
  const print = options.json ? jsonLine : textLine;
  const channels = new Map<string | undefined, Channel>();
  // Frames are printed in the order of the log, whichever decoder holds some back.
  const queue: Slot[] = [];
  let frames = 0;
  let valid = 0;
  const fill = ({ waiting }: Channel, all: Decoded<CanFrame>[]): void => {
    for (const found of all) {
      if (isValid(found)) valid++;
      (waiting.shift() as Slot).found = found;
    }
  };
  const show = (): void => {
    for (let slot = queue[0]; slot?.found; slot = queue[0]) {
      print(output.printed, slot.entry.frame.data, slot.found, slot.entry);
      queue.shift();
    }
  };
  const release = (): void => {
    for (const channel of channels.values()) fill(channel, channel.decoder.end());
    show();
  };
  const findChannel = (name: string | undefined): Channel => {
    let channel = channels.get(name);
    if (channel) return channel;
    if (channels.size === mostChannels) {
      release();
      channels.clear();
    }
    channel = { decoder: newDecoder(), waiting: [] };
    channels.set(name, channel);
    return channel;
  };
  const take = (entries: (CanEntry | Remark)[]): void => {
    for (const entry of entries) {
      if ('remark' in entry) {
        output.warn(entry.remark, entry.line);
        continue;
      }
      frames++;
      const direction = options.direction ?? (options.ignoreDirection ? undefined : entry.direction);
      if (entry.kind) queue.push({ entry, found: { name: entry.kind, direction, values: {}, units: {} } });
      else {
        const channel = findChannel(entry.channel);
        const all = channel.decoder.push(entry.frame, direction);
        // As a rule nothing waits, and the queue would only cost time.
        if (queue.length === 0 && all[0]) {
          if (isValid(all[0])) valid++;
          print(output.printed, entry.frame.data, all[0], entry);
          continue;
        }
        const slot = { entry };
        queue.push(slot);
        channel.waiting.push(slot);
        fill(channel, all);
      }
      if (queue.length > mostWaiting) release();
      else show();
    }
  };
  return {
    push: (chunk) => take(reader.push(chunk)),
    get release() {
      return queue.length > 0 ? release : undefined;
    },
    end() {
      take(reader.end());
      release();
      if (frames === 0)
        return 'Give a candump log, such as "(1.000000) can0 141#9A00000000000000", or a Vector ASC file.';
      if (valid === 0) output.warn(`CAN frames read: ${frames}. None is of this protocol.`);
      return undefined;
    },
  };
}
