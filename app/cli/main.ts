#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { classifyError, errorMessage, exitCodes, Failure } from '../../core/base/errors';
import { escapeControlChars } from '../../core/base/plain-text';
import { ValueError } from '../../protocol/bytes';
import { redactAddresses } from '../station/records/storage/server-address';
import { examples } from './common/options';
import { version } from './common/package';
import { reportRefusedRun } from './common/refused-run';

/** Each adds one command. Its action sets `process.exitCode`, and imports what is heavy only when it runs. */
const commands = new Map<string, () => Promise<(program: Command) => void>>([
  ['init', async () => (await import('./init')).initCommand],
  ['steps', async () => (await import('./steps')).stepsCommand],
  ['check', async () => (await import('./check')).checkCommand],
  ['run', async () => (await import('./run')).runCommand],
  ['doctor', async () => (await import('./doctor')).doctorCommand],
  ['rack', async () => (await import('./rack')).rackCommand],
  ['report', async () => (await import('./report')).reportCommand],
  ['sim', async () => (await import('./sim')).simCommand],
  ['stop', async () => (await import('./stop')).stopCommand],
  ['mutate', async () => (await import('./mutate')).mutateCommand],
  ['station', async () => (await import('./station')).stationCommand],
  ['records', async () => (await import('./records')).recordsCommand],
  ['speed', async () => (await import('./speed/speed')).speedCommand],
  ['decode', async () => (await import('./decode/decode')).decodeCommand],
]);

async function main(): Promise<void> {
  const program = new Command('drivespec')
    .description('Test motor drives from specs written in plain language.')
    .version(version)
    .addHelpText('after', examples('drivespec init', 'drivespec run', 'drivespec run --help'))
    .showHelpAfterError('Add --help for usage.')
    .configureOutput({ outputError: (text, write) => write(escapeControlChars(redactAddresses(text, process.argv))) })
    .exitOverride();
  const named = commands.get(process.argv[2] ?? '');
  for (const load of named ? [named] : commands.values()) (await load())(program);
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : exitCodes.spec;
      if (error.exitCode === 0) return;
      await reportRefusedRun(process.argv.slice(2), redactAddresses(error.message, process.argv)).catch(
        (cause: unknown) => console.error(`drivespec: ${escapeControlChars(errorMessage(cause))}`),
      );
    } else {
      const explained = error instanceof Failure || error instanceof ValueError || !(error instanceof Error);
      console.error(`drivespec: ${escapeControlChars(explained ? errorMessage(error) : String(error.stack))}`);
      process.exitCode = exitCodes[classifyError(error)];
    }
  }
}

// Output that nobody reads any more is no reason to crash, and a user's step may have left a timer or a socket open.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
void main().then(() => process.stdout.write('', () => process.stderr.write('', () => process.exit())));
