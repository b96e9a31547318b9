import { dialects } from '@cucumber/gherkin';
import type { PickleStep } from '@cucumber/messages';
import { SpecError } from '../../core/base/errors';
import { plainText } from '../../core/measure/quantity';

export const maxLineLength = 10_000;

const colon = '\\s*[:：﹕∶]';
const englishHeadings = ['Feature', 'Background', 'Scenario Outline', 'Scenario', 'Examples'];
const englishHeading = new RegExp(`^(${englishHeadings.join('|').replace(' ', '\\s+')})${colon}`, 'i');
const anyHeading = new RegExp(`^(.{1,60}?)${colon}`);
const languageHeader = new RegExp(`^#\\s*language${colon}\\s*([a-z_-]+)\\s*$`, 'i');
const stepPattern = /^(given|when|then|and|but)\s+/i;

const headingRoles = ['feature', 'rule', 'background', 'scenario', 'scenarioOutline', 'examples'] as const;

/** The line with a plain colon straight after its keyword, if it is a heading. */
function normalizeColon(line: string, language: string): string | undefined {
  const [written = '', words = ''] = anyHeading.exec(line) ?? [];
  const keyword = words.normalize().replace(/\s+/g, ' ');
  const isHeading = headingRoles.some((role) => dialects[language]?.[role].includes(keyword));
  return isHeading ? `${keyword}:${line.slice(written.length)}` : undefined;
}

/**
 * Corrects indentation, doc string marks, colons and English keywords for Gherkin, and keeps the line numbers. Names and
 * cells stay as they were written.
 */
export function normalizeKeywords(text: string, uri: string): string {
  let language = 'en';
  let inPreamble = true;
  let fence: string | undefined;
  // In a description, a line that begins with "and" is prose.
  let stepMayFollow = false;
  const normalizeLine = (line: string, index: number): string => {
    if (line.length > maxLineLength)
      throw new SpecError(`The line is longer than ${maxLineLength} characters. Shorten it.`, {
        code: 'bad-line',
        location: { file: uri, line: index + 1 },
      });
    const start = line.search(/[^\s\u200b-\u200d\u2060]/);
    if (start < 0) return '';
    const indent = plainText(line.slice(0, start));
    const rest = line.slice(start);
    const plain = plainText(rest);
    const mark = /^("""|```)/.exec(plain)?.[1];
    if (fence || mark) {
      fence = fence ? (mark === fence ? undefined : fence) : mark;
      return indent + plain;
    }
    const declared = inPreamble ? languageHeader.exec(plain)?.[1] : undefined;
    if (declared) {
      language = declared;
      inPreamble = false;
      return `${indent}# language: ${declared}`;
    }
    inPreamble &&= rest.startsWith('#');
    if (/^[@｜]/.test(rest)) return indent + plain;
    if (language !== 'en') return indent + (normalizeColon(rest, language) ?? rest.replace(/^(\S+)\s/, '$1 '));
    const [written, words = ''] = englishHeading.exec(rest) ?? [];
    if (written) {
      const heading = englishHeadings.find((known) => known.toLowerCase() === words.toLowerCase().replace(/\s+/, ' '));
      stepMayFollow = heading !== 'Feature' && heading !== 'Examples';
      return `${indent}${heading}:${rest.slice(written.length)}`;
    }
    const [opening, word = ''] = stepPattern.exec(rest) ?? [];
    if (opening && (stepMayFollow || /^[A-Z]/.test(word))) {
      stepMayFollow ||= /^(Given|GIVEN)$/.test(word);
      return `${indent}${word.charAt(0).toUpperCase()}${word.slice(1).toLowerCase()} ${rest.slice(opening.length)}`;
    }
    stepMayFollow &&= /^[#|*]/.test(rest);
    return indent + (normalizeColon(rest, language) ?? rest);
  };
  return text.split('\n').map(normalizeLine).join('\n');
}

/** Quoted text may be a path or a name, so only its no-break spaces are changed. */
export function normalizeSentence(text: string): string {
  return text
    .split(/("[^"]*"|["“”„«＂][^"“”»＂]*["“”»＂])/)
    .map((part, index) => {
      if (index % 2 === 0) return plainText(part).replace(/\s+/g, ' ');
      const quoted = part.slice(1, -1).replaceAll('\u00a0', ' ');
      return `"${part.startsWith('«') ? quoted.trim() : quoted}"`;
    })
    .join('')
    .trim();
}

export function normalizeStep(step: PickleStep): PickleStep {
  const rows = step.argument?.dataTable?.rows.map(({ cells }) => ({
    cells: cells.map(({ value }) => ({ value: plainText(value).trim() })),
  }));
  return { ...step, text: normalizeSentence(step.text), argument: rows ? { dataTable: { rows } } : step.argument };
}
