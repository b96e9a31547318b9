import { fillTemplate, normalizeCommand, parseValue, splitLine } from '../../../protocol/scpi';
import { Mutex } from '../../base/mutex';
import type { ProfilePoint, RawValue } from '../../files/profiles/profile';
import type { SimulatedChannel } from './channel';

const longestLine = 4096;
const longestQueue = 20;
const errors = { header: '-113,"Undefined header"', range: '-222,"Data out of range"', none: '0,"No error"' };

/** Gives the reply to a command that it takes, or an empty text. */
type Handler = (argument: string) => string | Promise<string>;

interface Entry {
  readonly pattern: RegExp;
  /** The channel that it is for. Absent if it is for all. */
  readonly channel?: SimulatedChannel;
  readonly handle: Handler;
}

function toPattern(template: string): RegExp {
  const source = normalizeCommand(template).replace(/[^\w ]/g, '\\$&');
  return new RegExp(`^${source.replace(/\\\$(VALUE|ONOFF)/g, '(.+?)')}$`);
}

const formatReading = (value: RawValue): string =>
  typeof value === 'string' ? value : value.toFixed(Number.isInteger(value) ? 0 : 6);

/** Plays an instrument from its profile, with what SCPI allows: long forms, optional nodes, joined commands and an error queue. */
export class SimulatedScpiInstrument {
  private readonly entries: Entry[] = [];
  private readonly errorQueue: string[] = [];
  private readonly mutex = new Mutex();
  private selected: SimulatedChannel;
  private rest = '';

  constructor(
    channels: readonly [SimulatedChannel, ...SimulatedChannel[]],
    private readonly send: (bytes: Uint8Array) => void,
  ) {
    [this.selected] = channels;
    for (const channel of channels) this.addChannel(channel);
    const { lines, identity, simulator } = this.selected.profile;
    this.add(lines.identityQuery, () => simulator.identity ?? `${identity[0]?.replaceAll('*', '')},SIMULATED,1`);
    this.add(lines.errorQuery ?? 'SYST:ERR?', () => this.errorQueue.shift() ?? errors.none);
    this.add('*OPC?', () => '1');
    this.add('*CLS', () => {
      this.errorQueue.length = 0;
      return this.acknowledge();
    });
  }

  receive(bytes: Uint8Array): void {
    const lines = (this.rest + Buffer.from(bytes).toString('latin1')).split(/[\r\n]/);
    this.rest = (lines.pop() ?? '').slice(0, longestLine);
    for (const line of lines) void this.mutex.run(() => this.execute(line));
  }

  private async execute(line: string): Promise<void> {
    const replies: string[] = [];
    for (const command of splitLine(line).map(normalizeCommand)) {
      const fitting = this.entries.filter(({ pattern }) => pattern.test(command));
      const entry = fitting.find(({ channel }) => channel === this.selected) ?? fitting[0];
      replies.push(entry ? await entry.handle(entry.pattern.exec(command)?.[1] ?? '') : this.refuse(errors.header));
    }
    const reply = replies.filter(Boolean).join(';');
    if (reply) this.send(Buffer.from(reply + this.selected.profile.lines.lineEnd, 'latin1'));
  }

  private add(template: string | undefined, handle: Handler, channel?: SimulatedChannel): void {
    if (template) this.entries.push({ pattern: toPattern(template), handle, channel });
  }

  private addChannel(channel: SimulatedChannel): void {
    const { lines, points, simulator } = channel.profile;
    this.add(lines.select, () => {
      this.selected = channel;
      return this.acknowledge();
    });
    for (const line of [lines.address, ...lines.open, ...lines.close]) this.add(line, () => this.acknowledge());
    for (const [query, template] of simulator.replies) this.add(query, () => this.fill(channel, template), channel);
    for (const point of points.values()) {
      const sharing = [...points.values()].filter(({ read }) => read === point.read);
      this.add(point.read, () => this.compose(channel, sharing), channel);
      this.add(point.write, (argument) => this.write(channel, point, argument), channel);
    }
  }

  private write(channel: SimulatedChannel, point: ProfilePoint, argument: string): string {
    const value = point.labels.has(argument) ? (parseValue(argument) ?? argument) : parseValue(argument);
    const isValid =
      typeof value === 'string' || (Number.isFinite(value) && (Number(value) >= 0 || point.unit.kind === 'speed'));
    if (argument && !isValid) return this.refuse(errors.range);
    channel.write(point, value);
    return this.acknowledge();
  }

  private async fill(channel: SimulatedChannel, template: string): Promise<string> {
    const parts = template.split(/\{(.*?)\}/).map(async (part, index) => {
      const point = index % 2 === 1 ? channel.profile.points.get(part) : undefined;
      return point ? formatReading(await channel.read(point)) : part;
    });
    return (await Promise.all(parts)).join('');
  }

  /** The reply to a query, from the points that share it. Bits may belong to other channels too. */
  private async compose(channel: SimulatedChannel, sharing: readonly ProfilePoint[]): Promise<string> {
    const [{ read, write = '', hex, bit }] = sharing as [ProfilePoint];
    if (bit !== undefined) {
      let bits = 0;
      for (const one of new Set(this.entries.flatMap((entry) => entry.channel ?? []))) {
        for (const point of one.profile.points.values())
          if (point.read === read && (one === channel || point.bit !== bit))
            bits |= Number(await one.read(point)) << (point.bit ?? 0);
      }
      return hex ? `0x${bits.toString(16)}` : String(bits);
    }
    const fields: string[] = [];
    const values = await Promise.all(sharing.map((point) => channel.read(point)));
    for (const [index, value] of values.entries())
      fields[(sharing[index]?.field ?? 1) - 1] = write.includes('$onOff')
        ? fillTemplate('$onOff', value)
        : hex
          ? value.toString(16)
          : formatReading(value);
    return Array.from(fields, (field = '0') => field).join(',');
  }

  private acknowledge(): string {
    return this.selected.profile.lines.acknowledgement ?? '';
  }

  /** SCPI has no reply to a wrong command. */
  private refuse(error: string): string {
    if (this.errorQueue.length < longestQueue) this.errorQueue.push(error);
    return this.acknowledge() && error;
  }
}
