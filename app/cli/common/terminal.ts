const styles = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export const isTerminal = (output: NodeJS.WriteStream = process.stdout): boolean =>
  output.isTTY === true && process.env.TERM !== 'dumb';

/** As in Node itself, FORCE_COLOR outranks NO_COLOR, and 0 or false turns colour off. */
export function usesColour(output: NodeJS.WriteStream = process.stdout): boolean {
  const { FORCE_COLOR, NO_COLOR } = process.env;
  return FORCE_COLOR ? !/^(0|false)$/.test(FORCE_COLOR) : isTerminal(output) && !NO_COLOR;
}

export function paint(style: keyof typeof styles, text: string): string {
  return usesColour() ? `\x1b[${styles[style]}m${text}\x1b[0m` : text;
}

/** Indents prose, and breaks it to fit the terminal. */
export function wrapped(text: string, depth: number): string {
  const width = Math.max(Math.min(process.stdout.columns || 100, 120) - depth - 1, 20);
  const lines = text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g')) ?? [];
  return lines.map((line) => ' '.repeat(depth) + line).join('\n');
}
