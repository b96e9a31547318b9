import { type Command, Option } from 'commander';
import type { RecordsOptions } from '../station/records/commands';
import { examples } from './common/options';

const commands = (): Promise<typeof import('../station/records/commands')> => import('../station/records/commands');

function addQueryCommand(records: Command, name: string, description: string): Command {
  return records
    .command(name)
    .description(description)
    .requiredOption('--db <file|url>', "a station's database, or postgres://USER@HOST/DATABASE")
    .option('--since <date>', 'from this day or time: 2026-03-01 or "2026-03-01 06:00" (local), 2026-03-01T06:00Z')
    .option('--until <date>', 'to the end of this day, or up to this time')
    .option('--variant <name>', 'only this variant ("" for the default one)')
    .option('--station <name>', 'only this station')
    .option('--simulated', 'only simulated units')
    .addOption(new Option('--real', 'only real units').conflicts('simulated'))
    .option('--json', 'print JSON');
}

const example: Readonly<Record<string, string>> = {
  list: 'drivespec records list --db line.db --since 2026-03-01',
  show: 'drivespec records show SN-0042 --db line.db',
  stats: 'drivespec records stats --db line.db --html stats.html',
  export: 'drivespec records export --db line.db --format csv --out records.csv',
  sync: 'drivespec records sync --db line.db --to postgres://station@plant-db/quality',
};

export function recordsCommand(program: Command): void {
  const records = program
    .command('records')
    .description("read, analyse, export and sync an end-of-line station's records")
    .addHelpText('after', examples(...Object.values(example)));
  addQueryCommand(records, 'list', 'a line for each test, oldest first').action(async (options: RecordsOptions) =>
    (await commands()).list(options),
  );
  addQueryCommand(records, 'show', 'every test of one unit, with its measurements and traces')
    .argument('<serial>', 'its serial number')
    .action(async (serial: string, options: RecordsOptions) => (await commands()).show({ ...options, serial }));
  addQueryCommand(records, 'stats', 'yield, a Pareto of failures, and Cp and Cpk')
    .option('--html <file>', 'also write a page with histograms and control charts')
    .action(async (options: RecordsOptions) => (await commands()).stats(options));
  addQueryCommand(records, 'export', 'finished records, for a spreadsheet or another system')
    .addOption(new Option('--format <name>', 'what to write').choices(['csv', 'openhtf']).default('csv'))
    .option('--out <file>', 'where to write it (default: standard output)')
    .action(async (options: RecordsOptions) => (await commands()).exportRecords(options));
  records
    .command('sync')
    .description('copy finished records to PostgreSQL, each once')
    .requiredOption('--db <file>', "a station's database")
    .requiredOption('--to <url>', 'postgres://USER@HOST/DATABASE, with the password in PGPASSWORD')
    .option('--json', 'print JSON')
    .action(async (options: RecordsOptions) => (await commands()).syncRecords(options));
  for (const command of records.commands) command.addHelpText('after', examples(example[command.name()] ?? ''));
}
