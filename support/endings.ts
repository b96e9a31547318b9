export interface Endable {
  interrupt(signal: NodeJS.Signals): void;
  crash(error: unknown): void;
}

const signals: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGBREAK'];

/**
 * Takes over every way that the process would otherwise die with a motor running. A second signal does not cut the
 * teardown short: it has its own deadline. Returns the function that hands them back.
 */
export function catchEndings(target: Endable): () => void {
  const closedOutput = (): void => target.interrupt('SIGPIPE');
  const crash = (error: unknown): void => target.crash(error);
  const handlers: (readonly [NodeJS.EventEmitter, string, (error: unknown) => void])[] = [
    ...signals.map((signal) => [process, signal, () => target.interrupt(signal)] as const),
    [process, 'uncaughtException', crash],
    [process, 'unhandledRejection', crash],
    [process.stdout, 'error', closedOutput],
    [process.stderr, 'error', closedOutput],
  ];
  for (const [emitter, event, handler] of handlers) emitter.on(event, handler);
  return () => {
    for (const [emitter, event, handler] of handlers) emitter.off(event, handler);
  };
}
