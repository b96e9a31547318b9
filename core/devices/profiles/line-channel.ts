import { Mutex } from '../../base/mutex';
import type { Link } from '../../link/link';

const longestLine = 4096;

/** The lines of text on one link, and what is known of the instrument at its far end. Its channels share one. */
export class LineChannel {
  private static readonly known = new WeakMap<object, LineChannel>();
  readonly mutex = new Mutex();
  /** Its reply to the identity query. */
  identity: string | undefined;
  /** No reply is outstanding, so the next line answers the next query. */
  inStep = false;
  /** The latest exchange since the identity query. A reply that `repeats` the one before may be a copy of it. */
  latest: { readonly query: string; readonly reply: string; readonly repeats: boolean } | undefined;
  /** It has had the profile's `open` lines. */
  isOpen = false;
  /** Set while a reply is waited for. */
  receiver: { line(text: string): void; fail(error: unknown): void } | undefined;
  private rest = '';

  private constructor(readonly link: Link<unknown>) {
    link.listen({ message: (bytes) => this.receive(bytes as Uint8Array), lost: (error) => this.receiver?.fail(error) });
  }

  static of(link: Link<unknown>): LineChannel {
    const channel = LineChannel.known.get(link) ?? new LineChannel(link);
    LineChannel.known.set(link, channel);
    return channel;
  }

  /** Whether a part of a line has come that no query has asked for. */
  get hasPartialLine(): boolean {
    return this.rest !== '';
  }

  dropPartialLine(): void {
    this.rest = '';
  }

  private receive(bytes: Uint8Array): void {
    const lines = (this.rest + Buffer.from(bytes).toString('latin1')).split(/[\r\n]/);
    this.rest = (lines.pop() ?? '').slice(-longestLine).trimStart();
    for (const line of lines.map((one) => one.trim()).filter(Boolean)) {
      if (this.receiver) this.receiver.line(line);
      else this.inStep = false;
    }
  }
}
