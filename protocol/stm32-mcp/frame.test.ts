import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sequences } from '../../test/vectors/stm32-mcp.json';
import { describeReply, describeRequest } from './describe';
import { encodeFrame, FrameReader, parseFrame, requestHeader } from './frame';

const hex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(' ', ''), 'hex'));
const seeded = { seed: 2, numRuns: 200 };

function readInPieces(reads, bytes, cuts) {
  const noise: number[] = [];
  const reader = new FrameReader(reads, (byte) => noise.push(byte));
  const edges = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  const frames = edges.slice(1).flatMap((end, index) => reader.push(bytes.slice(edges[index], end)));
  return { frames, noise, unfinished: reader.unfinished };
}

describe('a frame', () => {
  it('is read and rebuilt as in every recorded reply', () => {
    const replies = sequences.flatMap(({ steps }) => steps.map((step) => hex(step[2]))).filter((b) => b.length > 0);
    expect(replies.length).toBeGreaterThan(100);
    for (const bytes of replies) {
      const frames = new FrameReader('replies').push(bytes);
      expect(frames.every(({ valid }) => valid)).toBe(true);
      expect(frames.flatMap(({ header, payload }) => [...encodeFrame(header, payload)])).toEqual([...bytes]);
    }
  });

  it('folds its checksum only once', () => {
    expect(encodeFrame(1, hex('05 FF F7'))).toEqual(hex('01 03 05 FF F7 00'));
    expect(parseFrame(hex('01 03 05 FF F7 01')).valid).toBe(false);
  });

  it('refuses what does not fit its length and header', () => {
    expect(encodeFrame(1, new Uint8Array(128))).toHaveLength(131);
    expect(() => encodeFrame(1, new Uint8Array(129))).toThrow(/at most 128/);
    expect(() => requestHeader(32)).toThrow(/5 bits/);
    expect(() => requestHeader(1, 8)).toThrow(/3 bits/);
  });
});

describe.each(['requests', 'replies'] as const)('a reader of %s', (reads) => {
  const frame = fc
    .tuple(fc.constantFrom(0xf0, 0xff), fc.uint8Array({ maxLength: 128 }))
    .map(([header, payload]) => [...encodeFrame(header, payload)]);
  const cuts = fc.array(fc.nat(), { maxLength: 40 });
  const stream = fc.array(fc.oneof(frame, fc.array(fc.nat(255), { maxLength: 300, size: 'max' })));

  it('gives back the frames that were sent, however they are cut', () => {
    const holds = (sent, at) => {
      const { frames } = readInPieces(reads, Uint8Array.from(sent.flat()), at);
      expect(frames.map(({ bytes }) => [...bytes])).toEqual(sent);
    };
    fc.assert(fc.property(fc.array(frame), cuts, holds), seeded);
  });

  it('reads noise alike however it is cut, accounts for every byte and holds less than a frame', () => {
    const holds = (parts, at) => {
      const bytes = Uint8Array.from(parts.flat());
      const { frames, noise, unfinished } = readInPieces(reads, bytes, at);
      expect({ frames, noise, unfinished }).toEqual(readInPieces(reads, bytes, []));
      expect(unfinished.length).toBeLessThan(131);
      expect(frames.flatMap((one) => [...one.bytes]).length + noise.length + unfinished.length).toBe(bytes.length);
      for (const one of frames) expect(describeRequest(one) && describeReply(one, frames[0])).not.toBe('');
    };
    fc.assert(fc.property(stream, cuts, holds), seeded);
  });
});
