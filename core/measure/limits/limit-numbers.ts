import { WrongValue } from '../../base/errors';
import { parseNumber } from '../quantity';

const ambiguousNumber = /^[-+]?[1-9]\d{0,2}([.,])\d{3}$/;
const otherMark = (mark: string): string => (mark === ',' ? '.' : ',');

/** The decimal mark that a number uses, if that is unambiguous. */
function detectDecimalMark(text: string): string | undefined {
  const last = /[.,](?=[^.,]*$)/.exec(text)?.[0];
  if (!last || ambiguousNumber.test(text)) return undefined;
  return text.indexOf(last) === text.lastIndexOf(last) ? last : otherMark(last);
}

/**
 * Parses one table's numbers. The delimiter and the table's other numbers decide what `1,500` and `1.500` mean; if they
 * do not, the number is rejected. Excel saves with commas only where the decimal mark is a point, and with semicolons
 * where it is a comma, but also in Switzerland, where it is a point.
 */
export function createNumberParser(delimiter: string, numbers: readonly string[]): (text: string) => number {
  const marksSeen = new Set(numbers.flatMap((text) => detectDecimalMark(text) ?? []));
  const implied = { ',': '.', ';': ',' }[delimiter];
  return (text) => {
    const mark = ambiguousNumber.exec(text)?.[1];
    if (!mark) return parseNumber(text);
    const other = otherMark(mark);
    const whole = Number(text.replace(mark, ''));
    const fraction = Number(text.replace(mark, '.'));
    if (!marksSeen.has(other) && (marksSeen.has(mark) || implied === mark)) return fraction;
    if (!marksSeen.has(mark) && implied !== mark && (marksSeen.has(other) || delimiter === ',')) return whole;
    const short = String(fraction).replace('.', mark);
    throw new WrongValue(
      `"${text}" is ambiguous: write ${whole} or ${short === text ? `${text}0` : short}, whichever you mean.`,
    );
  };
}
