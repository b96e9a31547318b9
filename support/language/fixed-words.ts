/**
 * The words, in lower case, that every text which matches a Cucumber expression contains. Looking for them first avoids
 * compiling nearly all of the sentences' regular expressions.
 */
export function fixedWords(expression: string): string[] {
  if (expression.includes('\\')) return [];
  return expression
    .replace(/\([^)]*\)|\{[^}]*\}/g, '*')
    .split(' ')
    .flatMap((part) => (part.includes('/') ? [] : (part.match(/[a-z]+/gi) ?? [])))
    .map((word) => word.toLowerCase());
}
