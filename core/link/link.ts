import type { CanFrame } from '../../protocol/can';
import type { RigError } from '../base/errors';

export interface Listener<Message> {
  message(message: Message): void;
  /** The link is gone for good: unplugged, or closed by the other end. Called once, and never for `close()`. */
  lost?(error: RigError): void;
  /** Something that was sent did not go out, as on a CAN bus that is off. The link stays, and may work again. */
  sendFailed?(error: RigError): void;
}

/** Moves messages in both directions and knows nothing of what they mean. */
export interface Link<Message> {
  /** For messages: `/dev/ttyUSB0`, `127.0.0.1:4001`, `simulator`. */
  readonly name: string;
  /** Hands the message over at once and in order, without waiting. Throws a RigError if the link is lost, closed or full. */
  send(message: Message): void;
  /** Returns a function that removes the listener. What arrives while there is no listener is dropped. */
  listen(listener: Listener<Message>): () => void;
  /** Lets what was sent go out, within a deadline. May be called twice. */
  close(): Promise<void>;
}

/** A stream of bytes, which may arrive cut anywhere. */
export type ByteLink = Link<Uint8Array>;

/** A node on a CAN bus. It never receives its own frames. */
export type CanLink = Link<CanFrame>;
