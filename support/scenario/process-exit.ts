import { SpecError } from '../../core/base/errors';

/**
 * Keeps a user's code from ending the process with no reports and an exit code of its own choosing: by `process.exit`,
 * or by waiting for what can never come. Returns the function that undoes it.
 */
export function interceptExit(crash: (error: SpecError) => void): () => void {
  const { exit } = process;
  const stalled = (): void => crash(new SpecError('A step or hook waits for something that can never happen.'));
  process.exit = (code) => {
    const error = new SpecError(`A step file called process.exit(${code ?? ''}). Throw an error instead.`);
    crash(error);
    throw error;
  };
  process.on('beforeExit', stalled);
  return () => {
    process.exit = exit;
    process.off('beforeExit', stalled);
  };
}
