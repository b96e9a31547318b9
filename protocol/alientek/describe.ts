import type { DecodedValue } from '../decoder';
import { lookUpName } from '../numbers';
import { faultBits, report } from './categories';
import { type Field, shortestFloat, type Value } from './fields';
import { decodeNumber, decodeValues, type Frame } from './frame';

export function faultNames(bits: number): string[] {
  return Object.entries(faultBits).flatMap(([name, bit]) => (bits & bit ? [name] : []));
}

function displayValue({ names, steps }: Field, value: Value): number | string {
  if (typeof value === 'bigint' || !Number.isFinite(value)) return String(value);
  if (names) return lookUpName(names, value);
  return steps === undefined ? shortestFloat(value) : value;
}

export function namedValues(frame: Frame): Record<string, DecodedValue> {
  const { category } = frame;
  if (category === report.faults) return { faults: faultNames(decodeNumber(frame)), code: decodeNumber(frame) };
  const values = decodeValues(frame);
  if (category === report.waveform) return { channels: values as number[] };
  const named: Record<string, DecodedValue> = {};
  let index = 0;
  for (const field of category.fields) {
    const value = values[index++] ?? 0;
    named[field.name] = displayValue(field, value);
    if (field.names) named.code = Number(value);
  }
  return named;
}

/** `speed 1500 rpm`, `PID 1 P 8.5, I 5, D 0.08` */
export function describeFrame(frame: Frame): string {
  const { name, fields } = frame.category;
  const values = decodeValues(frame);
  if (frame.category === report.faults) return `${name}: ${faultNames(decodeNumber(frame)).join(', ') || 'none'}`;
  if (frame.category === report.waveform) return `${name} ${values.join(' ')}`;
  const describeField = (field: Field, index: number): string =>
    `${fields.length > 1 ? `${field.name} ` : ''}${displayValue(field, values[index] ?? 0)}${field.unit ? ` ${field.unit}` : ''}`;
  return `${name} ${fields.map(describeField).join(', ')}`.trim();
}

/** The text that firmware printed, if that is all that the bytes are. */
export function printedText(bytes: Uint8Array): string | undefined {
  const printable = bytes.every((byte) => (byte >= 0x20 && byte < 0x7f) || byte === 9 || byte === 10 || byte === 13);
  return printable ? new TextDecoder().decode(bytes) : undefined;
}
