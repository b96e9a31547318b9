import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { RigError } from '../../core/base/errors';
import type { Link } from '../../core/link/link';

export interface Pair<Message> {
  readonly near: Link<Message>;
  readonly far: Link<Message>;
  /** Takes the link away from under `near`. */
  cut?(): Promise<void>;
}

/** How to make and read a kind of message, so that the contract need not know how links cut or join them. */
export interface Traffic<Message> {
  /** Messages that carry these bytes, in order. */
  pack(bytes: readonly number[]): Message[];
  /** The message's own payload, not a copy. */
  payload(message: Message): Uint8Array;
}

export const byteTraffic: Traffic<Uint8Array> = {
  pack: (bytes) => [Uint8Array.from(bytes)],
  payload: (message) => message,
};

export function eventually(check: () => unknown): Promise<unknown> {
  return vi.waitFor(check, { timeout: 30_000, interval: 5 });
}

/** Keeps the messages themselves, so that a link that reuses its receive buffer is caught. */
export function record<Message>(link: Link<Message>, { payload }: Traffic<Message>) {
  const messages: Message[] = [];
  const losses: RigError[] = [];
  const stop = link.listen({ message: (message) => messages.push(message), lost: (error) => losses.push(error) });
  const bytes = () => messages.flatMap((message) => [...payload(message)]);
  const receives = async (expected: readonly number[]) => {
    await eventually(() => expect(bytes().length).toBeGreaterThanOrEqual(expected.length));
    expect(bytes()).toEqual(expected);
  };
  return { bytes, receives, losses, stop };
}

interface Subject<Message> {
  readonly traffic: Traffic<Message>;
  open(): Promise<Pair<Message>>;
  /** Whether its pairs have `cut`. */
  readonly losable: boolean;
  /** Enough to overflow the buffers under the link. */
  readonly burstBytes?: number;
}

const pattern = (length: number) => Array.from({ length }, (_, index) => (index + (index >> 8)) % 256);

/** What every link promises. */
export function linkContract<Message>(name: string, subject: Subject<Message>): void {
  const { traffic, losable, burstBytes = 100_000 } = subject;
  const send = (link: Link<Message>, bytes: readonly number[]) => {
    for (const message of traffic.pack(bytes)) link.send(message);
  };
  const open = async () => {
    const pair = await subject.open();
    onTestFinished(async () => void (await Promise.all([pair.near.close(), pair.far.close()])));
    return { ...pair, atNear: record(pair.near, traffic), atFar: record(pair.far, traffic) };
  };

  describe(`${name} keeps the link contract`, () => {
    it('carries every byte value both ways at once, and echoes nothing', async () => {
      const { near, far, atNear, atFar } = await open();
      send(near, pattern(256));
      send(far, pattern(256).reverse());
      await atFar.receives(pattern(256));
      await atNear.receives(pattern(256).reverse());
    });

    it('keeps a burst in order both ways, though the sender reuses its buffers', async () => {
      const { near, far, atNear, atFar } = await open();
      const burst = pattern(burstBytes);
      for (let start = 0, size = 1; start < burst.length; start += size, size = (size * 7) % 5003) {
        for (const message of traffic.pack(burst.slice(start, start + size))) {
          near.send(message);
          far.send(message);
          traffic.payload(message).fill(0xee);
        }
      }
      await atFar.receives(burst);
      await atNear.receives(burst);
    });

    it('delivers nothing during the send itself', async () => {
      const { near, atFar } = await open();
      send(near, [1]);
      expect(atFar.bytes()).toEqual([]);
      await atFar.receives([1]);
    });

    it('lets a listener answer from inside a delivery', async () => {
      const { near, far, atNear } = await open();
      const next = (message: Message) => (traffic.payload(message)[0] ?? 0) + 1;
      far.listen({ message: (message) => send(far, [next(message)]) });
      near.listen({ message: (message) => next(message) < 100 && send(near, [next(message)]) });
      send(near, [0]);
      await atNear.receives(Array.from({ length: 50 }, (_, index) => 2 * index + 1));
    });

    it('gives a listener only what arrives while it listens', async () => {
      const { near, far, atFar } = await open();
      const early = record(far, traffic);
      send(near, [1]);
      await atFar.receives([1]);
      early.stop();
      const late = record(far, traffic);
      send(near, [2]);
      await atFar.receives([1, 2]);
      expect([early.bytes(), late.bytes()]).toEqual([[1], [2]]);
    });

    it('does not call a listener that an earlier one has just removed', async () => {
      const { near, far, atFar } = await open();
      far.listen({ message: () => removed.stop() });
      const removed = record(far, traffic);
      send(near, [1]);
      await atFar.receives([1]);
      expect(removed.bytes()).toEqual([]);
    });

    it('lets what was sent go out when it is closed', async () => {
      const { near, atFar } = await open();
      send(near, pattern(Math.ceil(burstBytes / 3)));
      await near.close();
      await atFar.receives(pattern(Math.ceil(burstBytes / 3)));
    });

    it('once closed refuses to send, receives nothing, reports no loss and may be closed again', async () => {
      const { near, far, atNear } = await open();
      send(far, [1]);
      await Promise.all([near.close(), near.close()]);
      await near.close();
      expect(() => send(near, [1])).toThrow(RigError);
      expect(() => send(near, [1])).toThrow(near.name);
      expect([atNear.bytes(), atNear.losses]).toEqual([[], []]);
    });

    if (!losable) return;

    it('reports its loss once, by name, while idle, and then refuses to send', async () => {
      const { near, cut, atNear } = await open();
      await cut?.();
      await eventually(() => expect(atNear.losses).not.toEqual([]));
      expect(() => send(near, [1])).toThrow(atNear.losses[0]);
      await near.close();
      expect(atNear.losses).toEqual([expect.any(RigError)]);
      expect(atNear.losses[0]?.message).toContain(near.name);
    });

    it('tells a listener that comes after the loss', async () => {
      const { near, cut, atNear } = await open();
      await cut?.();
      await eventually(() => expect(atNear.losses).toHaveLength(1));
      const late = record(near, traffic);
      await eventually(() => expect(late.losses).toEqual(atNear.losses));
    });

    it('reports a loss in the middle of a burst, and still closes', async () => {
      const { near, cut, atNear } = await open();
      send(near, pattern(burstBytes));
      await cut?.();
      await eventually(() => expect(atNear.losses).toHaveLength(1));
      await near.close();
    });
  });
}
