import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { version } from './package';

/** A run whose command line is refused replaces the reports of the run before, which CI would take for its own. */
export async function reportRefusedRun([command, ...args]: readonly string[], message: string): Promise<void> {
  if (command !== 'run' && command !== 'rack') return;
  const { out, rig } = parseArgs({
    args,
    strict: false,
    options: { out: { type: 'string' }, rig: { type: 'string' } },
  }).values;
  const folder = typeof out === 'string' ? out : 'reports';
  const { RunOutput } = await import('../../../core/reporters/run-output');
  const { journalName } = await import('../../../core/results/journal');
  if (!['run.json', journalName].some((name) => existsSync(join(folder, name)))) return;
  new RunOutput(folder, {
    rig: typeof rig === 'string' ? rig : 'none',
    seed: 1,
    simulated: command === 'run' && rig === undefined,
    startedAt: new Date().toISOString(),
    toolVersion: version,
  }).finish({
    problems: [{ blame: 'spec', message: `The command line is wrong: ${message.replace(/^error: /, '')}` }],
  });
}
