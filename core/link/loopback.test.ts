import { describe, expect, it } from 'vitest';
import { byteTraffic, linkContract } from '../../test/helpers/link-contract';
import { Timeline } from '../base/clock';
import type { Link } from './link';
import { loopback, serialLoopback } from './loopback';

linkContract('the serial loopback', {
  traffic: byteTraffic,
  losable: false,
  open: async () => {
    const { host, device } = serialLoopback(new Timeline('real'), 10_000_000);
    return { near: host, far: device };
  },
});

linkContract<{ data: Uint8Array }>('a loopback of frames', {
  traffic: { pack: (bytes) => bytes.map((byte) => ({ data: Uint8Array.of(byte) })), payload: ({ data }) => data },
  losable: false,
  burstBytes: 300,
  open: async () => {
    const { host, device } = loopback<{ data: Uint8Array }>(new Timeline('real'), () => 0);
    return { near: host, far: device };
  },
});

function arrivals(clock: Timeline, link: Link<Uint8Array>) {
  const seen: [atMs: number, ...bytes: number[]][] = [];
  link.listen({ message: (bytes) => seen.push([clock.now(), ...bytes]) });
  return seen;
}

describe('a serial loopback in virtual time', () => {
  it('takes ten bits a byte, queues sends, and keeps the two directions apart', async () => {
    const clock = new Timeline('virtual');
    const { host, device } = serialLoopback(clock, 10_000);
    const [atHost, atDevice] = [arrivals(clock, host), arrivals(clock, device)];
    host.send(Uint8Array.of(1, 2, 3));
    host.send(Uint8Array.of(4, 5));
    device.send(Uint8Array.of(6));
    await clock.sleep(10);
    host.send(Uint8Array.of(7));
    await clock.sleep(10);
    expect(atDevice).toEqual([
      [3, 1, 2, 3],
      [5, 4, 5],
      [11, 7],
    ]);
    expect(atHost).toEqual([[1, 6]]);
  });

  it('does not move time by itself, and drops what arrives while nobody listens', async () => {
    const clock = new Timeline('virtual');
    const { host, device } = serialLoopback(clock, 10_000);
    host.send(Uint8Array.of(1));
    await new Promise(setImmediate);
    expect(clock.now()).toBe(0);
    await clock.sleep(5);
    const seen = arrivals(clock, device);
    await clock.sleep(5);
    expect(seen).toEqual([]);
  });

  it('copies a Buffer, whose slices share its memory', async () => {
    const clock = new Timeline('virtual');
    const { host, device } = serialLoopback(clock, 10_000);
    const seen = arrivals(clock, device);
    const buffer = Buffer.of(1);
    host.send(buffer);
    buffer.fill(9);
    await clock.sleep(5);
    expect(seen).toEqual([[1, 1]]);
  });
});
