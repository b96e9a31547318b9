import {
  type Document,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  type Pair,
  Parser,
  parseDocument,
  visit,
} from 'yaml';
import { errorMessage, type Location, SpecError } from '../base/errors';
import { plainText } from '../measure/quantity';
import { SettingError } from '../measure/setting';

const deepestNesting = 64;
const mostTokens = 100_000;
const longestValue = 4096;
const maxAliasCount = 1000;
/** Their values are the user's own words, to be kept letter for letter. */
const verbatimKeys = /^(name|path|file|serialNumber|vendorId|productId|usbSocket)$/;

/** Straightens the quotes and spaces that give YAML its shape, and leaves those inside a value. */
function normalizeSyntax(text: string): string {
  return text
    .replace(/(?<=^|[:,{}[\]"'”’-])[^\S\n]+/gm, plainText)
    .replace(/(?<=^[^\n:"']{1,80})：/gm, ': ')
    .replace(/(?<=(?:^|[:,{[-])[ \t]{0,80})(?:[“”„«]([^\n"“”„«»]*)["“”»]|‘([^\n‘’]*)’)/gm, (_, double, single) =>
      double === undefined ? `'${single}'` : `"${double}"`,
    );
}

function requireSizeLimits(text: string, file: string): void {
  const parser = new Parser();
  let tokens = 0;
  for (const token of new Lexer().lex(text)) {
    Array.from(parser.next(token));
    const excess =
      (parser.stack.length > deepestNesting && `is nested more than ${deepestNesting} deep`) ||
      (++tokens > mostTokens && `has more than ${mostTokens} YAML tokens`) ||
      (token.length > longestValue && `has a value or comment of more than ${longestValue} characters`);
    if (!excess) continue;
    const line = text.slice(0, parser.offset).split('\n').length;
    throw new SpecError(`The file ${excess}. Check that it is the right file.`, { location: { file, line } });
  }
}

/** To YAML, `{ current: 1,5 A }` is `current: 1` and a key `5 A`. */
function joinDecimalCommas(pairs: readonly Pair[], text: string): Pair[] {
  const joined: Pair[] = [];
  for (const pair of pairs) {
    const before = joined.at(-1)?.value;
    const after = pair.key;
    if (pair.value === null && isScalar(before) && isScalar(after) && before.range && after.range) {
      const [start, end] = before.range;
      if (after.range[0] === end + 1 && /^\d,\d$/.test(text.slice(end - 1, end + 2))) {
        before.source = text.slice(start, after.range[1]);
        before.value = before.source;
        before.range = [start, after.range[1], after.range[2]];
        continue;
      }
    }
    joined.push(pair);
  }
  return joined;
}

/** Reads YAML or JSON as people type it. `at` gives `file:line` for an offset. */
function parseYaml(written: string, file: string): { document: Document; at(offset: number): Location } {
  const text = normalizeSyntax(written);
  requireSizeLimits(text, file);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, stringKeys: true });
  const at = (offset: number): Location => ({ file, line: lineCounter.linePos(offset).line });
  const [syntax] = document.errors;
  if (syntax) throw new SpecError(`This is not valid YAML. ${syntax.message}.`, { location: at(syntax.pos[0]) });
  visit(document, {
    Map(_, map) {
      if (map.flow) map.items = joinDecimalCommas(map.items, text);
    },
    Scalar(role, scalar, path) {
      const { key } = path.at(-1) as Partial<Pair>;
      if (role === 'value' && verbatimKeys.test(String(key))) {
        if (typeof scalar.value === 'number') scalar.value = scalar.source;
      } else if (typeof scalar.value === 'string') {
        const namesDrive = role === 'key' && String((path.at(-3) as Partial<Pair> | undefined)?.key) === 'drives';
        scalar.value = (namesDrive ? scalar.value.replaceAll('\u00a0', ' ') : plainText(scalar.value)).trim();
      }
    },
  });
  return { document, at };
}

/** Where the deepest part of `path` that the file has begins. */
function findOffset(document: Document, path: readonly string[]): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path) {
    const pair = isMap(node) ? node.items.find((item) => String(item.key) === key) : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    offset = ((pair?.key ?? node) as Node | undefined)?.range?.[0] ?? offset;
  }
  return offset;
}

/** Gives the text's data to `read`, and the file and line to what that throws. */
export function readYaml<Result>(
  text: string,
  file: string,
  read: (data: unknown, offsetOf: (path: readonly string[]) => number) => Result,
): Result {
  const { document, at } = parseYaml(text, file);
  try {
    return read(document.toJS({ maxAliasCount }), (path) => findOffset(document, path));
  } catch (error) {
    if (!(error instanceof SettingError)) throw new SpecError(errorMessage(error), { location: { file } });
    throw new SpecError(error.path.length > 0 ? error.message : error.problem, {
      location: at(findOffset(document, error.path)),
    });
  }
}
