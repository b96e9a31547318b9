import { fillTemplate, isNoError, matchesIdentity, parseValue } from '../../../protocol/scpi';
import type { Clock, Timer } from '../../base/clock';
import { errorMessage, type FailureOptions, RigError, SpecError } from '../../base/errors';
import { quoteExcerpt } from '../../files/captures/edges';
import type { Profile, ProfilePoint, RawValue } from '../../files/profiles/profile';
import type { Link } from '../../link/link';
import { formatAs } from '../../measure/quantity';
import type { Bus } from './engine';
import { LineChannel } from './line-channel';

export interface ScpiHost {
  /** `The supply "psu" (127.0.0.1:5555)` */
  readonly title: string;
  readonly clock: Clock;
  readonly latencyMs: number;
  /** With `fresh`, the link is closed and opened again. */
  connect(fresh: boolean): Promise<Link<unknown>>;
  trace(direction: 'sent' | 'received' | 'remark', line: string): void;
  /** Called before each use, with the reply to the identity query. Throws if it is the wrong instrument. */
  identified(identity: string): void;
}

/** More than any error queue holds. */
const longestQueue = 50;

/** The value of a point in a reply, or undefined if the reply does not have the form that the profile gives. */
function extractValue({ field, pattern, hex, bit, labels }: ProfilePoint, reply: string): RawValue | undefined {
  const part = field === undefined ? reply : reply.split(',')[field - 1];
  const text = (pattern && part !== undefined ? pattern.exec(part)?.[1] : part)?.trim().toUpperCase() ?? '';
  const value = hex ? (/^(0X)?[\dA-F]+$/.test(text) ? Number.parseInt(text, 16) : undefined) : parseValue(text);
  if (value === undefined) return labels.has(text) ? text : undefined;
  return bit === undefined || !Number.isFinite(value) ? value : (value >>> bit) & 1;
}

/**
 * SCPI and its relatives, one exchange at a time. A reply does not say what it answers, so after any exchange that
 * went wrong, all is discarded up to the reply to a new identity query.
 */
export class ScpiBus implements Bus {
  private closedBy: Error | undefined;
  private abandon: ((reason: Error) => void) | undefined;

  constructor(
    private readonly profile: Profile,
    private readonly host: ScpiHost,
  ) {}

  error(what: string, options?: FailureOptions): RigError {
    return new RigError(`${this.host.title} ${what}`, options);
  }

  /** Asks the instrument what it is, unless that is known. */
  identify(): Promise<string> {
    return this.exclusively(async ({ identity }) => identity as string);
  }

  read(points: readonly ProfilePoint[]): Promise<RawValue[]> {
    return this.exclusively(async (channel) => {
      if (this.profile.role === 'meter') await this.open(channel);
      const { readDelayMs } = this.profile.lines;
      if (readDelayMs > 0) await this.host.clock.sleep(readDelayMs);
      await this.select(channel);
      const replies = new Map<string | undefined, string>();
      for (const { read = '' } of points)
        replies.set(read, replies.get(read) ?? (await this.queryPoint(channel, read)));
      return points.map((point) => {
        const reply = replies.get(point.read) as string;
        const value = extractValue(point, reply);
        if (value !== undefined) return value;
        throw this.error(
          `answered ${quoteExcerpt(reply)} to "${point.read}", which is no reading of its ${point.name}.`,
          { code: 'unreadable-reply' },
        );
      });
    });
  }

  write({ write = '' }: ProfilePoint, value: RawValue): Promise<void> {
    return this.exclusively(async (channel) => {
      await this.open(channel);
      await this.select(channel);
      await this.command(channel, fillTemplate(write, value));
      await this.requireNoError(channel, fillTemplate(write, value));
    });
  }

  /** Throws unless the instrument answers, and so has had all that was sent before. */
  async confirm(): Promise<void> {
    await this.exclusively((channel) => this.getInStep(channel));
  }

  /** Gives the instrument's panel back. */
  release(): Promise<void> {
    return this.exclusively(async (channel) => {
      channel.isOpen = false;
      for (const line of this.profile.lines.close) await this.command(channel, line);
    });
  }

  /** From now on it sends nothing. */
  close(): void {
    this.closedBy ??= new SpecError('The scenario is over, and its instruments can no longer be used.', {
      code: 'scenario-over',
    });
    this.abandon?.(this.closedBy);
  }

  private async exclusively<Result>(work: (channel: LineChannel) => Promise<Result>, fresh = false): Promise<Result> {
    if (this.closedBy) throw this.closedBy;
    const link = await this.host.connect(fresh).catch((error: unknown) => {
      throw error instanceof RigError ? this.error(`cannot be reached. ${error.message}`) : error;
    });
    const channel = LineChannel.of(link);
    const done = await channel.mutex.run(async () => {
      if (!channel.identity) await this.makeFirstContact(channel);
      else if ((!channel.inStep || channel.hasPartialLine) && !(await this.askIdentityAgain(channel))) return undefined;
      this.requireIdentity(channel.identity as string);
      channel.inStep = true;
      try {
        return { result: await work(channel) };
      } catch (error) {
        channel.inStep = false;
        throw error;
      }
    });
    // Some instruments are dead after a timeout, until they are connected anew.
    if (done || !fresh) return done ? done.result : this.exclusively(work, true);
    throw this.error('does not answer. Check its cable and its power.');
  }

  private requireIdentity(identity: string): void {
    const { name, identity: expected } = this.profile;
    if (!this.isExpected(identity))
      throw this.error(
        `says that it is ${quoteExcerpt(identity)}, and the profile ${name} is for "${expected.join('" or "')}". Nothing was written to it.`,
      );
    this.host.identified(identity);
  }

  private isExpected(line: string): boolean {
    return this.profile.identity.some((expected) => matchesIdentity(line, expected));
  }

  /** A process that has died may have left a reply on its way, so lines before the expected one are passed over. */
  private async makeFirstContact(channel: LineChannel): Promise<void> {
    const { address, identityQuery, firstTimeoutMs, timeoutMs } = this.profile.lines;
    channel.dropPartialLine();
    if (address) await this.command(channel, address);
    let other: string | undefined;
    const accepts = (line: string): boolean | number => {
      other = line;
      return this.isExpected(line) || timeoutMs;
    };
    channel.identity = await this.exchange(channel, identityQuery, firstTimeoutMs, accepts);
    if (channel.identity) return;
    if (other !== undefined) this.requireIdentity(other);
    throw this.error(
      `did not answer ${identityQuery} within ${formatAs('time', firstTimeoutMs)}. Check its cable, its power and the settings of its link.`,
    );
  }

  /** Discards all that comes before the reply. */
  private async askIdentityAgain(channel: LineChannel): Promise<boolean> {
    const { identityQuery, timeoutMs, pauseMs } = this.profile.lines;

    channel.latest = undefined;
    await this.host.clock.sleep(pauseMs);
    return (
      (await this.exchange(channel, identityQuery, 2 * timeoutMs, (line) =>
        line.endsWith(channel.identity as string),
      )) !== undefined
    );
  }

  private async getInStep(channel: LineChannel): Promise<void> {
    if (!(await this.askIdentityAgain(channel))) throw this.error('does not answer. Check its cable and its power.');
  }

  /** A reply that comes twice would pass for the next one, so one that equals the last is asked for again. */
  private async queryPoint(channel: LineChannel, line: string): Promise<string> {
    const before = channel.latest;
    const reply = await this.query(channel, line);
    if (!channel.latest?.repeats || before?.query === line) return reply;
    await this.getInStep(channel);
    return this.query(channel, line);
  }

  private async open(channel: LineChannel): Promise<void> {
    const { open, errorQuery } = this.profile.lines;
    if (channel.isOpen) return;
    for (const line of open) await this.command(channel, line);
    // The errors of whoever used it before are not ours.
    for (let left = longestQueue; errorQuery && left > 0 && !isNoError(await this.query(channel, errorQuery)); ) left--;
    channel.isOpen = true;
  }

  /** Every time, since the panel or another channel of the rig may have changed it. */
  private async select(channel: LineChannel): Promise<void> {
    const { select } = this.profile.lines;
    if (select) await this.command(channel, select);
  }

  private async requireNoError(channel: LineChannel, command: string): Promise<void> {
    const { errorQuery } = this.profile.lines;
    const reply = errorQuery && (await this.query(channel, errorQuery));
    if (!reply || isNoError(reply)) return;
    channel.isOpen = false;
    throw this.error(`refused "${command}": ${quoteExcerpt(reply)}.`);
  }

  private async command(channel: LineChannel, line: string): Promise<void> {
    const { acknowledgement } = this.profile.lines;
    if (acknowledgement === undefined) {
      this.send(channel, line);
      return this.pause();
    }
    const reply = await this.query(channel, line);
    if (reply !== acknowledgement) throw this.error(`refused "${line}": ${quoteExcerpt(reply)}.`);
  }

  private async query(channel: LineChannel, line: string): Promise<string> {
    const { timeoutMs, acknowledgement } = this.profile.lines;
    if (channel.latest?.repeats && channel.latest.query !== line) await this.getInStep(channel);
    // An identity query that was given up may still be answered.
    const reply = await this.exchange(channel, line, timeoutMs, (found) => found !== channel.identity);
    if (reply === undefined)
      throw this.error(`did not answer "${line}" within ${formatAs('time', timeoutMs + this.host.latencyMs)}.`);
    const { latest } = channel;
    const repeats = reply !== acknowledgement && (reply === latest?.reply || latest?.repeats === true);
    channel.latest = { query: line, reply, repeats };
    return reply;
  }

  /** Sends a line, and gives the first that is accepted. For one that is not, `accepts` may give a shorter wait. */
  private async exchange(
    channel: LineChannel,
    line: string,
    timeoutMs: number,
    accepts: (reply: string) => boolean | number,
  ): Promise<string | undefined> {
    const { clock, latencyMs, trace } = this.host;
    const timers: Timer[] = [];
    const reply = await new Promise<string | undefined>((resolve, fail) => {
      const giveUpAfter = (waitMs: number): unknown =>
        timers.push(clock.after(waitMs + latencyMs, () => resolve(undefined)));
      this.abandon = fail;
      channel.receiver = {
        fail: (error) => fail(this.error(`is lost. ${errorMessage(error)}`)),
        line(text) {
          trace('received', text);
          const verdict = accepts(text);
          if (typeof verdict === 'number' && timers.length === 1) giveUpAfter(verdict);
          if (verdict !== true) return;
          channel.receiver = undefined;
          resolve(text);
        },
      };
      giveUpAfter(timeoutMs);
      this.send(channel, line);
    }).finally(() => {
      channel.receiver = undefined;
      for (const timer of timers) timer.cancel();
    });
    await this.pause();
    return reply;
  }

  private send({ link }: LineChannel, line: string): void {
    if (this.closedBy) throw this.closedBy;
    link.send(Buffer.from(line + this.profile.lines.lineEnd, 'latin1'));
    this.host.trace('sent', line);
  }

  private async pause(): Promise<void> {
    const { pauseMs } = this.profile.lines;
    if (pauseMs > 0) await this.host.clock.sleep(pauseMs);
  }
}
