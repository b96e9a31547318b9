import { bytesEqual } from '../../../../protocol/bytes';
import { numberTypes } from '../../../../protocol/numbers';
import { payloadSize } from '../../../../protocol/stm32-mcp/fields';
import { ackHeader, type Frame, headerCode, parseFrame } from '../../../../protocol/stm32-mcp/frame';
import { encodeRequest, infoSize, message, request } from '../../../../protocol/stm32-mcp/messages';
import { commands, nackCodes } from '../../../../protocol/stm32-mcp/names';
import { register, registerAt } from '../../../../protocol/stm32-mcp/registers';

/** What a misaligned receiver says to a good frame. */
const framingNacks: readonly number[] = [
  nackCodes.BAD_CRC,
  nackCodes.BAD_MOTOR_SELECTED,
  nackCodes.BAD_FRAME_ID,
  nackCodes.OVERRUN,
  nackCodes.TIMEOUT,
];

const replySizes: Readonly<Record<number, number>> = {
  [message.GET_BOARD_INFO.code]: infoSize,
  [message.GET_FW_VERSION.code]: infoSize,
  [message.GET_REVUP_DATA.code]: payloadSize(message.GET_REVUP_DATA.reply),
};

/** Reads that every build has, each with an ACK of another size. */
const fences = [
  ...[register.STATUS, register.SPEED_KP, register.FLAGS].map(({ id }) => request('GET_REG', id)),
  request('GET_BOARD_INFO'),
].map((read) => parseFrame(encodeRequest(read)));

const maxUnanswered = 64;

export const isAck = (reply: Frame | undefined): reply is Frame & { valid: true } =>
  reply?.valid === true && reply.header === ackHeader;

export const isFramingNack = ({ header, payload }: Frame): boolean =>
  header !== ackHeader && framingNacks.includes(payload[0] ?? 0);

/** Whether a NACK is the drive's refusal of a valid request. Real firmware answers stray bytes with any code. */
export const isRefusal = (nack: Frame): boolean =>
  !isFramingNack(nack) && Object.values<number>(nackCodes).includes(nack.payload[0] ?? 0);

export const executes = ({ header, payload }: Frame, command: keyof typeof commands): boolean =>
  headerCode(header) === message.EXECUTE_CMD.code && payload[0] === commands[command];

/** The size of the payload of the ACK to a request. Only a read has any. */
export function expectedAckSize({ header, payload }: Frame): number {
  const code = headerCode(header);
  return code === message.GET_REG.code ? numberTypes[registerAt(payload[0] ?? 0).type].size : (replySizes[code] ?? 0);
}

/**
 * The replies that may still come. A reply does not name its request, but replies keep their order and an ACK has a
 * known size: once an ACK of another size has come (a fence), nothing older is on its way, nor a copy of it.
 */
export class PendingReplies {
  /** A reply has come twice, so any may. */
  deliversDuplicates = false;
  /** The last valid reply. */
  last: Frame | undefined;
  /** ACK sizes, oldest first. */
  private readonly unanswered: number[] = [];

  onSent(size: number): void {
    if (this.unanswered.push(size) > maxUnanswered) this.unanswered.shift();
  }

  /** Removes the requests that a valid reply settles, and returns whether the reply was expected. */
  onReply(reply: Frame): boolean {
    const { unanswered, last } = this;
    this.last = reply;
    const refusesOnlyRequest =
      unanswered.length === 1 && isRefusal(reply) && !(this.deliversDuplicates && bytesEqual(reply.bytes, last?.bytes));
    const settled = isAck(reply) ? unanswered.indexOf(reply.payload.length) + 1 : Number(refusesOnlyRequest);
    return unanswered.splice(0, settled).length > 0;
  }

  /** Whether an older reply could be mistaken for an ACK of this size. */
  needsFence(size: number): boolean {
    return this.unanswered.includes(size) || (this.deliversDuplicates && this.lastSize === size);
  }

  /** A read whose ACK is not of this size. If all are unanswered, the one that was lost last clears the most. */
  fenceFor(size?: number): Frame {
    const rank = (read: Frame): number => this.unanswered.indexOf(expectedAckSize(read)) + 1 || Infinity;
    const taken = size === undefined && !this.deliversDuplicates ? [] : [size, this.lastSize];
    return fences
      .filter((read) => !taken.includes(expectedAckSize(read)))
      .reduce((best, read) => (rank(read) > rank(best) ? read : best));
  }

  private get lastSize(): number | undefined {
    return isAck(this.last) ? this.last.payload.length : undefined;
  }
}
