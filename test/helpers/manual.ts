import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { main, root } from './drivespec';

export const read = (path) => readFileSync(join(root, path), 'utf8');
export const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];

const fenced = /^ *```(\w*)\n(.*?)^ *```$/gms;
export const readProse = (page) => read(page).replace(fenced, '');

/** Every block of code. One that is indented and not fenced counts as shell. */
export const blocks = pages.flatMap((page) => [
  ...[...read(page).matchAll(fenced)].map(([, language, text]) => ({ page, language, text })),
  ...[...readProse(page).matchAll(/\n\n((?: {4}.*\n)+)/g)].map(([, text]) => ({ page, language: 'sh', text })),
]);
export const codeBlocks = (...languages) => blocks.filter(({ language }) => languages.includes(language));

/** The lines of a shell block, without comments. Those of a `console` block have their `output`. */
export function parseCommands({ language, text }) {
  if (language === 'console')
    return [...text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)].map(([, line, output]) => ({ line, output }));
  const lines = text.split('\n').map((line) => line.replace(/(^|\s)# .*/, '').trim());
  return lines.filter(Boolean).map((line) => ({ line, output: undefined }));
}

const names = [...execFileSync(process.execPath, [main, '--help'], { encoding: 'utf8' }).matchAll(/^ {2}([a-z]+) .*/gm)]
  .map(([, name]) => name)
  .filter((name) => name !== 'help' && name !== 'drivespec');

/** The real commands, which parse their arguments and then throw `parsed` in place of running. */
export function program() {
  const all = new Command('drivespec').exitOverride().configureOutput({ writeErr: () => {} });
  for (const name of names) {
    const folder = ['decode', 'speed'].includes(name) ? name : '.';
    require(join(root, 'dist/app/cli', folder, name))[`${name}Command`](all);
  }
  return all.hook('preAction', () => {
    throw new Error('parsed');
  });
}

export const subcommands = (parent = program()) =>
  parent.commands.flatMap((command) => [command, ...subcommands(command)]);

/** The examples that end each `--help`, as a shell block for each command. */
export const helpBlocks = subcommands().map((command) => {
  let help = '';
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  return { page: `${command.name()} --help`, language: 'sh', text: help.split(/^Examples?:\n/m)[1] ?? '' };
});

/** What cannot run in a scratch project: how it begins, then the file and the name of the test that runs its like. */
const elsewhere = [
  [/^npm (start|test)$/, 'test/system/package.test.ts', 'npm start on a fresh clone installs'],
  [/^npm (init|install) /, 'test/system/package.test.ts', 'installed in another folder'],
  [/^npx cucumber-js /, 'test/system/package-extensions.ts', 'the station and plain cucumber-js'],
  [/\/tmp\/device|inverter\.feature/, 'test/system/package-extensions.ts', 'the Modbus example passes'],
  [/^sudo ip link |vcan0/, 'test/system/core/link/vcan/servos.vcan.ts', 'two simulated servos on vcan0'],
  [/postgres:\/\//, 'test/system/app/station/records/sync/sync.test.ts', 'the server gives the same records'],
  [/^connection: &/, 'test/system/core/link/tcp.test.ts', 'runs a motor through ser2net'],
  [/ is in use by process /, 'test/system/core/rig/locks/locks.test.ts', 'turns away or holds back every other run'],
  [/^Cp = /, 'app/station/records/stats/capability.test.ts', 'Cpk'],
  // Benchmarks take minutes and judge speed, so no test runs them.
  [/^npm run bench\b/, 'package.json', '"bench": "node bench/run.cjs"'],
] as const;

export const coveredElsewhere = elsewhere.map(([pattern, file, name]) => ({ pattern, file, name }));
export const runsElsewhere = (text) => coveredElsewhere.some(({ pattern }) => pattern.test(text.trim()));

/** A Gherkin block of the manual as a whole feature file. */
export function asFeature(text) {
  if (/^Feature:/m.test(text)) return text;
  if (/^Scenario/m.test(text)) return `Feature: A fragment\n${text}`;
  return `Feature: A fragment\nScenario: Its steps\n${text.startsWith('Given') ? '' : 'Given an ALIENTEK drive\n'}${text}`;
}
