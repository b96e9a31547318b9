export type Direction = 'to-drive' | 'from-drive';

/** A whole number of 64 bits is a string, since JSON's numbers cannot hold it. */
export type DecodedValue = number | string | boolean | readonly DecodedValue[];

/** One frame of recorded traffic, as named values. */
export interface Decoded<Message> {
  readonly message: Message;
  /** `speed`; or `noise`, `bad checksum` or `unknown` for what is not a valid frame of the protocol. */
  readonly name: string;
  /** Left out where the recording cannot tell. */
  readonly direction?: Direction;
  readonly values: Readonly<Record<string, DecodedValue>>;
  /** For the values that have one. */
  readonly units: Readonly<Record<string, string>>;
}

/** Reads a recording from its start, in bounded memory. The result does not depend on how the bytes are chunked. */
export interface Decoder<Message> {
  /** `direction` is given where the recording has it. */
  push(message: Message, direction?: Direction): Decoded<Message>[];
  /** What is left when the recording ends. */
  end(): Decoded<Message>[];
}

/** The flags of `drivespec decode` that a decoder may take: `direction`, and those of its own protocol. */
export type DecodeOptions = Readonly<Record<string, unknown>>;
