#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { classifyError, errorMessage, exitCodes, Failure } from '../../core/base/errors';
import { escapeControlChars } from '../../core/base/plain-text';
import { ValueError } from '../../protocol/bytes';
import { redactAddresses } from '../station/records/storage/server-address';
import { checkCommand } from './check';
import { examples } from './common/options';
import { version } from './common/package';
import { reportRefusedRun } from './common/refused-run';
import { decodeCommand } from './decode/decode';
import { doctorCommand } from './doctor';
import { initCommand } from './init';
import { mutateCommand } from './mutate';
import { rackCommand } from './rack';
import { recordsCommand } from './records';
import { reportCommand } from './report';
import { runCommand } from './run';
import { simCommand } from './sim';
import { speedCommand } from './speed/speed';
import { stationCommand } from './station';
import { stepsCommand } from './steps';
import { stopCommand } from './stop';

/** Each adds one command. Its action sets `process.exitCode`, and imports what is heavy only when it runs. */
const commands: readonly ((program: Command) => void)[] = [
  initCommand,
  stepsCommand,
  checkCommand,
  runCommand,
  doctorCommand,
  rackCommand,
  reportCommand,
  simCommand,
  stopCommand,
  mutateCommand,
  stationCommand,
  recordsCommand,
  speedCommand,
  decodeCommand,
];

async function main(): Promise<void> {
  const program = new Command('drivespec')
    .description('Test motor drives from specs written in plain language.')
    .version(version)
    .addHelpText('after', examples('drivespec init', 'drivespec run', 'drivespec run --help'))
    .showHelpAfterError('Add --help for usage.')
    .configureOutput({ outputError: (text, write) => write(escapeControlChars(redactAddresses(text, process.argv))) })
    .exitOverride();
  for (const addTo of commands) addTo(program);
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
