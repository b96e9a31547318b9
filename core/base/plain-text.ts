// Control characters, the overrides that reorder text, and the code points that XML forbids.
const unsafeChars = /[^\P{Cc}\n\t]|[\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;
const needsEscapeCheck = /[^\n -~°±·←→]/;
const isPlainLine = /^[ -~°±·←→]*$/;
const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escapeChar(character: string): string {
  const code = character.charCodeAt(0).toString(16);
  return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
}

/** Text that a terminal or a parser will only display: ESC becomes `\x1b`. Line feeds and tabs stay. */
export function escapeControlChars(text: string): string {
  return needsEscapeCheck.test(text) ? text.replaceAll('\r\n', '\n').replace(unsafeChars, escapeChar) : text;
}

export function oneLine(text: string): string {
  return isPlainLine.test(text) ? text : escapeControlChars(text).replace(/[\n\t]/g, ' ');
}

/** Text for the content or a double-quoted attribute of an HTML or XML element. */
export function escapeMarkup(text: string): string {
  return escapeControlChars(text).replace(/[&<>"]/g, (character) => entities[character] ?? character);
}

/** Rows as lines with aligned columns. A row's last cell may be of any length. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows)
    for (const [index, cell] of row.slice(0, -1).entries()) widths[index] = Math.max(widths[index] ?? 0, cell.length);
  const toLine = (row: readonly string[]): string =>
    row.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join('  ');
  return rows.map((row) => toLine(row).trimEnd());
}
