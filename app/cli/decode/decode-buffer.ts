const digitCodes = Buffer.from('0123456789ABCDEF');
const zero = 48;
const powersOfTen = Float64Array.from({ length: 11 }, (_, power) => 10 ** power);
const mostRemembered = 4096;

/** Remembers the UTF-8 of what `convert` gives, since the same names come again in every frame. */
export function memoizeUtf8(convert: (text: string) => string): (text: string) => Uint8Array {
  const known = new Map<string, Uint8Array>();
  return (text) => {
    let bytes = known.get(text);
    if (!bytes) {
      if (known.size === mostRemembered) known.clear();
      bytes = Buffer.from(convert(text));
      known.set(text, bytes);
    }
    return bytes;
  };
}

/** Output as bytes. Joining and encoding strings would take longer than reading and decoding together. */
export class OutputBuffer {
  private bytes = Buffer.alloc(65_536);
  private length = 0;

  /** What has been added. It is valid until more is. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }

  add(more: Uint8Array): this {
    const count = more.length;
    const start = this.reserve(count);
    const { bytes } = this;
    if (count > 16) bytes.set(more, start);
    else for (let index = 0; index < count; index++) bytes[start + index] = more[index] as number;
    return this;
  }

  ascii(text: string): this {
    const start = this.reserve(text.length);
    const { bytes } = this;
    for (let index = 0; index < text.length; index++) bytes[start + index] = text.charCodeAt(index);
    return this;
  }

  /** `02 01`, filled with spaces to `width`. */
  hex(data: Uint8Array, width = 0): this {
    let at = this.reserve(Math.max(data.length * 3 - 1, width));
    const { bytes } = this;
    for (let index = 0; index < data.length; index++) {
      const byte = data[index] as number;
      if (index > 0) bytes[at++] = 32;
      bytes[at++] = digitCodes[byte >> 4] as number;
      bytes[at++] = digitCodes[byte & 15] as number;
    }
    while (at < this.length) bytes[at++] = 32;
    return this;
  }

  hexDigits(value: number, count: number): this {
    const start = this.reserve(count);
    for (let index = 0; index < count; index++)
      this.bytes[start + index] = digitCodes[(value >> (4 * (count - 1 - index))) & 15] as number;
    return this;
  }

  /** Exactly, and with at least `decimals` places if it has no more than six. */
  number(value: number, decimals: 0 | 6 = 0): this {
    const size = Math.abs(value);
    const whole = size | 0;
    const isWhole = whole === size && decimals === 0;
    const millionths = isWhole ? 0 : Math.round(size * 1e6);
    if (!isWhole && !(size < 2 ** 31 && millionths / 1e6 === size)) return this.ascii(String(value));
    let count = 1;
    while (whole >= (powersOfTen[count] as number)) count++;
    if (value < 0) this.ascii('-');
    this.digits(whole, count);
    if (isWhole) return this;
    this.ascii('.').digits((millionths - whole * 1e6) | 0, 6);
    while (decimals === 0 && this.bytes[this.length - 1] === zero) this.length--;
    return this;
  }

  private digits(value: number, count: number): void {
    const start = this.reserve(count);
    const { bytes } = this;
    for (let at = start + count - 1, rest = value | 0; at >= start; at--) {
      const next = (rest / 10) | 0;
      bytes[at] = zero + rest - Math.imul(next, 10);
      rest = next;
    }
  }

  private reserve(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * this.length);
    return start;
  }
}
