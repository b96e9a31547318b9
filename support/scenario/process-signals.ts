import { unblockOutput } from '../../core/base/output';
import { usesHardware } from '../../core/rig/config/instruments';
import type { Rig } from '../../core/rig/config/rig';
import { watchOutput } from './closed-output';

export interface Interruptible {
  interrupt(signal: NodeJS.Signals): void;
  crash(error: unknown): void;
}

const signals: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGBREAK'];

/**
 * Takes over every way that the process would otherwise die with a motor running. A second signal does not cut the
 * teardown short: it has its own deadline. On a rig with hardware, Ctrl-Z ends the run too, since a suspended process
 * watches no limits, and output no longer blocks. Returns the function that hands them back.
 */
export function handleTermination(target: Interruptible, rig?: Rig): () => void {
  const hardware = rig?.drives.some(usesHardware);
  if (hardware) unblockOutput();
  const caught: readonly NodeJS.Signals[] = hardware ? [...signals, 'SIGTSTP'] : signals;
  const closedOutput = (): void => target.interrupt('SIGPIPE');
  const crash = (error: unknown): void => target.crash(error);
  const handlers: (readonly [NodeJS.EventEmitter, string, (error: unknown) => void])[] = [
    ...caught.map((signal) => [process, signal, () => target.interrupt(signal)] as const),
    [process, 'uncaughtException', crash],
    [process, 'unhandledRejection', crash],
    [process.stdout, 'error', closedOutput],
    [process.stderr, 'error', closedOutput],
  ];
  for (const [emitter, event, handler] of handlers) emitter.on(event, handler);
  const unwatch = hardware ? watchOutput(closedOutput) : undefined;
  return () => {
    unwatch?.();
    for (const [emitter, event, handler] of handlers) emitter.off(event, handler);
  };
}
