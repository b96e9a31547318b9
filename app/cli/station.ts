import { setFlagsFromString } from 'node:v8';
import { type Command, Option } from 'commander';
import { exitCodes } from '../../core/base/errors';
import { unblockOutput } from '../../core/base/output';
import { escapeControlChars, oneLine } from '../../core/base/plain-text';
import { signalExitCode } from '../../core/results/ranking';
import type { OpenStation, StationOptions } from '../station/open-station';
import type { Station } from '../station/station';
import { examples, wholeNumber, withOptions } from './common/options';
import { version } from './common/package';
import { usesColour } from './common/terminal';

interface Flags
  extends Pick<StationOptions, 'db' | 'variant' | 'pattern' | 'station' | 'operator' | 'keepGoing' | 'demo'> {
  readonly rig?: string;
  readonly limits?: string;
  readonly drive?: string;
  readonly steps?: readonly string[];
  readonly serial?: string;
  readonly stdin?: boolean;
  readonly port?: number;
  readonly host?: string;
  readonly token?: string;
  readonly sync?: string;
}

type Write = (text: string) => Promise<void>;

const demoPaceMs = 150;
const { stdout, stderr } = process;
const warn = (text: string): unknown => stderr.write(`${escapeControlChars(text)}\n`);

/** With `exclusive`, whatever else is printed, by a user's step say, goes to standard error. */
function claimOutput(exclusive = false): Write {
  unblockOutput();
  const write = stdout.write.bind(stdout);
  if (exclusive) stdout.write = stderr.write.bind(stderr);
  return (text) => new Promise((resolve) => write(text, () => resolve()));
}

async function answeredBy(flags: Flags, write: Write): Promise<StationOptions['answeredBy']> {
  if (flags.port !== undefined) return 'controls';
  if (flags.stdin || !process.stdin.isTTY) return undefined;
  if (flags.serial === undefined) return 'controls';
  return new (await import('../../support/scenario/terminal-operator')).TerminalOperator(process.stdin, write);
}

async function open(plan: string, flags: Flags, write: Write): Promise<OpenStation> {
  const { openStation } = await import('../station/open-station');
  return openStation({
    ...flags,
    plan,
    rigFile: flags.rig,
    limitsFile: flags.limits,
    driveName: flags.drive,
    stepFiles: flags.steps,
    toolVersion: version,
    paceMs: flags.demo && flags.port !== undefined && !flags.stdin ? demoPaceMs : undefined,
    answeredBy: await answeredBy(flags, write),
  });
}

/** Exit code 0 means PASS, so a command never ends with it. */
async function testOneUnit(station: Station, scanned: string): Promise<number> {
  const { parseCommand } = await import('../station/operator-commands');
  const { cleanScan } = await import('../station/serial-number');
  const command = parseCommand(cleanScan(scanned));
  if (!command) return (await station.scan(scanned)).exitCode;
  const { ready } = await command.run(station);
  warn(`/${command.name} is done, and the station is ${ready ? 'ready' : 'halted'}. No unit was tested.`);
  return exitCodes.spec;
}

/** Tests units from the input that the flags choose, until there are no more. Gives the exit code. */
async function testUnits(station: Station, flags: Flags, write: Write, stopSignal: AbortSignal): Promise<number> {
  if (flags.stdin) {
    await (await import('../station/json-lines')).answerLines(station, process.stdin, write, stopSignal);
    return 0;
  }
  const { printUnits, promptForUnits } = await import('../station/terminal');
  printUnits(station, write, usesColour());
  if (stopSignal.aborted) return 0;
  if (flags.serial !== undefined) return testOneUnit(station, flags.serial);
  if (flags.port === undefined) await promptForUnits(station, process.stdin, write, stopSignal);
  else await new Promise((resolve) => stopSignal.addEventListener('abort', resolve));
  return 0;
}

async function serve(opened: OpenStation, flags: Flags, write: Write, stopSignal: AbortSignal): Promise<number> {
  const { station } = opened;
  const { host, port, token, serial } = flags;
  const closers: (() => Promise<void>)[] = [];
  try {
    for (const warning of opened.warnings) warn(warning);
    if (station.haltedBy) warn(station.haltedBy);
    if (serial === undefined) await opened.warmUp();
    if (flags.sync !== undefined) {
      const { startBackgroundSync } = await import('../station/records/sync/sync');
      const sync = startBackgroundSync(flags.db, flags.sync, (notice) => {
        station.setNotice(notice);
        warn(notice ?? 'Records are being copied again.');
      });
      closers.push(() => sync.stop());
    }
    const page =
      port === undefined
        ? undefined
        : await (await import('../station/page/server')).servePage(station, { host, port, token });
    if (page) closers.push(page.close);
    const { view } = station;
    // A program waits for a line that begins with "ready" before it sends anything, /recover included.
    const what = oneLine(
      station.haltedBy
        ? `ready for /recover only: station ${view.station} is HALTED`
        : `ready: station ${view.station} tests ${view.simulated ? 'simulated ' : ''}units with ${view.plan}`,
    );
    const ready = page ? `${what}, at ${page.url}` : what;
    if (flags.stdin) warn(ready);
    else if (page || serial === undefined) void write(`${ready}\n`);
    if (flags.demo)
      warn('Any serial number will do. One unit in eight is defective, and so is each with BAD in its number.');
    return await testUnits(station, flags, write, stopSignal);
  } finally {
    await opened.close().finally(() => Promise.allSettled(closers.map((close) => close())));
  }
}

async function runStation(plan: string, flags: Flags): Promise<number> {
  const { handleTermination } = await import('../../support/scenario/process-signals');
  const { interceptExit } = await import('../../support/scenario/process-exit');
  // V8 would let garbage grow to four times the live heap over the first thousand units, which looks like a leak.
  setFlagsFromString('--heap-growing-percent=50');
  const write = claimOutput(flags.stdin);
  const opened = await open(plan, flags, write);
  const { station, run } = opened;
  const stopSignal = new AbortController();
  const interrupt = (signal: NodeJS.Signals): void => {
    void station.shutDown(`Interrupted by ${signal}.`);
    stopSignal.abort(signal);
  };
  const crash = (error: unknown): void => run.crash(error);
  handleTermination({ interrupt, crash }, run.options.rig);
  const allowExit = interceptExit(crash);
  const haltedAtStart = station.haltedBy;
  const exitCode = await serve(opened, flags, write, stopSignal.signal).finally(allowExit);
  if (station.haltedBy && station.haltedBy !== haltedAtStart) warn(station.haltedBy);
  if (station.haltedBy || exitCode === exitCodes.rig) return exitCodes.rig;
  const signal: NodeJS.Signals | undefined = stopSignal.signal.reason;
  return signal ? signalExitCode(signal) : exitCode;
}

export function stationCommand(program: Command): void {
  const command = program
    .command('station')
    .description('test units at the end of a line: scan one, get PASS or FAIL, keep its record')
    .argument('<plan>', 'the feature file, or a folder of them, that each unit has to pass')
    .requiredOption('--db <file>', 'the SQLite file of records; it is made if it is missing')
    .addOption(new Option('--serial <number>', 'test this one unit, and exit with its verdict').conflicts('stdin'))
    .option('--stdin', 'read a serial number a line, and answer each with a line of JSON')
    .option('--port <n>', "serve the operator's page on this port; 0 picks a free one", wholeNumber(0, 65_535))
    .option('--host <address>', 'the address that the page listens on', '127.0.0.1')
    .addOption(new Option('--token <secret>', 'what the page needs to listen beyond loopback').env('DRIVESPEC_TOKEN'))
    .option('--pattern <regexp>', 'refuse a serial number unless all of it matches')
    .option('--station <name>', "the station's name in the records (default: the host's)")
    .option('--operator <name>', "the operator's name in the records")
    .option('--keep-going', 'run the other scenarios after one has failed')
    .option('--sync <url>', 'copy the records to this PostgreSQL server in the background')
    .option('--demo', 'make simulated units differ, and some defective, by their serial numbers');
  withOptions(command, 'rig', 'limits', 'variant', 'drive', 'steps')
    .addHelpText(
      'after',
      examples(
        'drivespec station plan.feature --rig line.yaml --limits limits.csv --db records.db --port 8700',
        'drivespec station plan.feature --limits limits.csv --db trial.db --serial SN0001',
      ),
    )
    .action(async (plan: string, flags: Flags) => {
      // If the process ends before there is a verdict, it must not exit with 0.
      process.exitCode = exitCodes.spec;
      process.exitCode = await runStation(plan, flags);
    });
}
