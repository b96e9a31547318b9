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

/** The command in a scan that has been cleaned, if it is one. Every input that takes serial numbers asks this first. */
export function parseCommand(line: string): OperatorCommand | undefined {
  const [word = '', ...rest] = line.split(' ');
  const handler = handlers.get(word.toLowerCase());
  if (!handler) return undefined;
  const name = word.slice(1).toLowerCase();
  return {
    name,
    async run(controls) {
      await handler(controls, rest.join(' '));
      return { command: name, ready: controls.view.phase === 'ready' };
    },
  };
}
