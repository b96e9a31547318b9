/** A value that cannot be put on the wire or used in a calculation. The message is written for the user. */
export class ValueError extends Error {
  override readonly name = 'ValueError';
}

const pairs = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));

/** Faster than `slice` for a few bytes, and a real copy of a Buffer too. */
export function copyBytes(bytes: Uint8Array, from: number, to: number): Uint8Array {
  const copy = new Uint8Array(Math.max(to - from, 0));
  for (let index = from; index < to; index++) copy[index - from] = bytes[index] as number;
  return copy;
}

export function bytesEqual(bytes: Uint8Array, other: Uint8Array | undefined): boolean {
  if (bytes.length !== other?.length) return false;
  for (let index = 0; index < bytes.length; index++) if (bytes[index] !== other[index]) return false;
  return true;
}

/** `02 01 02 05` */
export function toHex(bytes: Uint8Array, separator = ' '): string {
  let text = '';
  for (const byte of bytes) text += text ? separator + pairs[byte] : pairs[byte];
  return text;
}

/** Reads `02 01`, `0201`, `0x02, 0x1`, `02-01` and `\x02\x01`. */
export function fromHex(text: string): Uint8Array {
  const words = text
    .replace(/0x|\\x/gi, ' x')
    .split(/[\s,;:-]+/)
    .filter(Boolean);
  const digits = words.map((word) => {
    const hex = /^x[\da-f]$/i.test(word) ? `0${word.slice(1)}` : word.replace(/^x/, '');
    if (!/^(?:[\da-f]{2})+$/i.test(hex)) {
      throw new ValueError(
        `"${word.replace(/^x/, '0x')}" is not a byte. Write two hex digits for each, like "02 01 0A".`,
      );
    }
    return hex;
  });
  return Uint8Array.from(digits.join('').match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}
