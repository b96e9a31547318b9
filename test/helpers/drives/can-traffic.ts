import type { CanLink } from '../../../core/link/link';
import { type CanFrame, formatCanFrame, parseCanFrame } from '../../../protocol/can';
import type { Traffic } from '../link-contract';

export const canTraffic: Traffic<CanFrame> = {
  pack: (bytes) =>
    Array.from({ length: Math.ceil(bytes.length / 8) }, (_, index) => ({
      id: 0x141,
      data: Uint8Array.from(bytes.slice(8 * index, 8 * index + 8)),
    })),
  payload: ({ data }) => data,
};

export const everyKindOfFrame = ['000#', '7FF#0102030405060708', '00000141#AA', '1FFFFFFF#', '123#R', '00000123#R'];

/** A link's traffic and faults, as text. */
export function watch(link: CanLink) {
  const seen = { frames: [] as string[], troubles: [] as string[], losses: [] as string[] };
  link.listen({
    message: (frame) => seen.frames.push(formatCanFrame(frame)),
    sendFailed: ({ message }) => seen.troubles.push(message),
    lost: ({ message }) => seen.losses.push(message),
  });
  const send = (...frames: string[]) => {
    for (const frame of frames) link.send(parseCanFrame(frame));
  };
  return { ...seen, send, link };
}
