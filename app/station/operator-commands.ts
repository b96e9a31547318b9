import type { StationControls } from './view';

type Handler = (controls: StationControls, argument: string) => void | Promise<void>;

const handlers = new Map<string, Handler>([
  ['/abort', (controls) => controls.abort()],
  ['/recover', (controls) => controls.recover()],
  ['/shift', (controls, operator) => controls.beginShift(operator)],
]);

export const commandWords: readonly string[] = [...handlers.keys()];

export interface OperatorCommand {
  /** Without its slash. */
  readonly name: string;
  /** Rejects if the station refuses. The answer has no verdict, so that nothing can take it for a pass. */
  run(controls: StationControls): Promise<{ command: string; ready: boolean }>;
}

/** What a scanner can be set to send before each code to name its symbology, such as `]C0` for Code 128. */
const aimPrefix = /^\][A-Za-z][0-9A-Za-z]/;

/** A scan's first word and the rest. An input method for Chinese or Japanese types the slash and letters full-width. */
function splitScan(line: string): { word: string; argument: string } {
  const [word = '', ...rest] = line.replace(aimPrefix, '').split(/\s/);
  return { word: word.normalize('NFKC').toLowerCase(), argument: rest.join(' ') };
}

/** Whether a scan that has been cleaned was meant as a command, known or not. */
export const isCommandLike = (line: string): boolean => splitScan(line).word.startsWith('/');

/** The command in a scan that has been cleaned, if it is one. Every input that takes serial numbers asks this first. */
export function parseCommand(line: string): OperatorCommand | undefined {
  const { word, argument } = splitScan(line);
  const handler = handlers.get(word);
  if (!handler) return undefined;
  const name = word.slice(1);
  return {
    name,
    async run(controls) {
      await handler(controls, argument);
      return { command: name, ready: controls.view.phase === 'ready' };
    },
  };
}
