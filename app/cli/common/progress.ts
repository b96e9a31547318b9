import type { ProgressReporter } from '../../../core/reporters/console/progress';
import { isTerminal, usesColour } from './terminal';

export async function createProgressReporter(output: NodeJS.WriteStream = process.stdout): Promise<ProgressReporter> {
  const { ProgressReporter } = await import('../../../core/reporters/console/progress');
  return new ProgressReporter((text) => output.write(text), {
    colour: usesColour(output),
    live: isTerminal(output),
    rows: output.rows,
    // The window may be resized during the run.
    get columns() {
      return output.columns;
    },
  });
}
