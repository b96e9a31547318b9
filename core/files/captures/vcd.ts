import { SpecError } from '../../base/errors';
import {
  type Capture,
  type CaptureOptions,
  chooseChannel,
  EdgeFinder,
  type Level,
  lineError,
  quoteExcerpt,
} from './edges';
import type { TextChunks } from './text-chunks';

const unitsPerS: Readonly<Record<string, number>> = { s: 1, ms: 1e3, us: 1e6, ns: 1e9, ps: 1e12, fs: 1e15 };
/** VHDL simulators add the weak levels L and H, and U, W and - for unknown ones. */
const levels: Readonly<Record<string, Level>> = {
  ...Object.fromEntries([...'xzuw-'].map((letter) => [letter, 'unknown'])),
  0: 'low',
  l: 'low',
  1: 'high',
  h: 'high',
};

const headLength = 4096;

export function isVcd(text: TextChunks): boolean {
  let head = '';
  for (const chunk of text) {
    head += chunk;
    if (head.length >= headLength) break;
  }
  return /^\s*\$(?:date|version|comment|timescale|scope|var)\s/m.test(head.slice(0, headLength));
}

/** Each word and each line end. */
function* tokenize(text: TextChunks): Generator<string, undefined> {
  const token = /\n|\S+/g;
  let rest = '';
  for (const chunk of text) {
    let end = chunk.length;
    while (end > 0 && !/\s/.test(chunk.charAt(end - 1))) end--;
    if (end > 0) {
      const whole = rest + chunk.slice(0, end);
      for (let found = token.exec(whole); found; found = token.exec(whole)) yield found[0];
      rest = '';
    }
    rest += chunk.slice(end);
  }
  if (rest) yield rest;
}

/** A VCD is words between white space, however they are spread over lines. */
class WordReader {
  line = 1;

  constructor(private readonly tokens: Iterator<string, undefined>) {}

  next(): string | undefined {
    for (; ; this.line++) {
      const word = this.tokens.next().value;
      if (word !== '\n') return word;
    }
  }

  untilEnd(): string[] {
    const words: string[] = [];
    const { line } = this;
    for (let word = this.next(); word !== '$end'; word = this.next()) {
      if (word === undefined) throw lineError(line, 'this section has no $end. The file has been cut short.');
      words.push(word);
    }
    return words;
  }
}

interface Wire {
  readonly id: string;
  readonly name: string;
  readonly path: string;
}

function readHeader(words: WordReader): { wires: Wire[]; ticksPerS: number } {
  const wires: Wire[] = [];
  const scopes: string[] = [];
  let timescale = '';
  for (let word = words.next(); word !== '$enddefinitions'; word = words.next()) {
    if (word === undefined) throw new SpecError('it has no $enddefinitions. The file has been cut short.');
    if (!word.startsWith('$')) continue;
    const body = words.untilEnd();
    if (word === '$timescale') timescale = body.join('');
    if (word === '$scope') scopes.push(body[1] ?? '');
    if (word === '$upscope') scopes.pop();
    if (word !== '$var' || body[1] !== '1' || /^(real|string|event)/.test(body[0] ?? '')) continue;
    const name = body.slice(3).join(' ').replace(' [', '[');
    wires.push({ id: body[2] ?? '', name, path: [...scopes, name].join('.') });
  }
  const [, size, unit = ''] = /^(\d+(?:\.\d+)?)([a-z]+)$/.exec(timescale.toLowerCase()) ?? [];
  const ticksPerS = Number(unitsPerS[unit]) / Number(size);
  if (Number.isFinite(ticksPerS)) return { wires, ticksPerS };
  throw new SpecError(`its $timescale is ${timescale ? quoteExcerpt(timescale) : 'missing'}. Give one like "1 ns".`);
}

export function readVcd(text: TextChunks, options: CaptureOptions): Capture {
  const tokens = tokenize(text);
  try {
    return readChanges(new WordReader(tokens), options);
  } finally {
    // Closes the file.
    tokens.return(undefined);
  }
}

function readChanges(words: WordReader, options: CaptureOptions): Capture {
  const { wires: declared, ticksPerS } = readHeader(words);
  // A net that passes through several modules is declared in each, with one id.
  const wires = [...new Map(declared.map((wire) => [`${wire.id} ${wire.name}`, wire])).values()];
  const wireCounts = new Map<string, number>();
  for (const { name } of wires) wireCounts.set(name, (wireCounts.get(name) ?? 0) + 1);
  const pathsByWire = new Map<string, string[]>();
  for (const { id, name, path } of declared)
    pathsByWire.set(`${id} ${name}`, [...(pathsByWire.get(`${id} ${name}`) ?? []), path]);
  const names = wires.map(({ id, name, path }) => [
    wireCounts.get(name) === 1 ? name : path,
    name,
    ...(pathsByWire.get(`${id} ${name}`) ?? []),
  ]);
  const wire = wires[chooseChannel(names, options.channel)] as Wire;
  const edges = new EdgeFinder();
  let time = 0;
  // Only the last value at each time counts: a simulator may write those of its delta cycles too.
  let pending: Level | undefined;
  const commitLevel = (): void => {
    if (pending) edges.add(time, pending, words.line);
    pending = undefined;
  };
  for (let word = words.next(); word !== undefined; word = words.next()) {
    const kind = word.charAt(0).toLowerCase();
    if (word === '$comment') words.untilEnd();
    else if (kind === '#') {
      if (!/^#\d+(\.\d+)?$/.test(word)) throw lineError(words.line, `${quoteExcerpt(word)} is not a time.`);
      const next = Number(word.slice(1));
      if (next < time) throw lineError(words.line, 'the time goes backwards. The file is damaged or cut short.');
      if (next > time) commitLevel();
      time = next;
    } else if ('brs'.includes(kind)) {
      if (words.next() === wire.id) pending = levels[word.slice(-1).toLowerCase()] ?? 'unknown';
    } else if (levels[kind]) {
      if ((word.slice(1) || words.next()) === wire.id) pending = levels[kind];
    } else if (kind !== '$')
      throw lineError(words.line, `${quoteExcerpt(word)} is neither a time nor a change of value.`);
  }
  commitLevel();
  return { format: 'VCD', channel: wire.name, runs: edges.inSeconds(ticksPerS) };
}
