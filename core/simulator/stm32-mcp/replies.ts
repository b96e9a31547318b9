import { ackHeader, encodeFrame, nackHeader } from '../../../protocol/stm32-mcp/frame';
import { nackCodes } from '../../../protocol/stm32-mcp/names';

export type NackName = keyof typeof nackCodes;

/** Stands for the uninitialised memory that real firmware sends in a few replies. */
export const garbage = 0xfe;

export const ack = (payload?: ArrayLike<number>): Uint8Array => encodeFrame(ackHeader, payload);
export const nack = (name: NackName): Uint8Array => encodeFrame(nackHeader, [nackCodes[name]]);
export const garbageNack = (): Uint8Array => encodeFrame(nackHeader, [garbage]);
