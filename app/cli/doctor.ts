import type { Command } from 'commander';
import { errorMessage, exitCodes } from '../../core/base/errors';
import { escapeControlChars, oneLine } from '../../core/base/plain-text';
import type { Probe } from '../doctor/probe';
import type { InstrumentProbe } from '../doctor/probe-instruments';
import { examples, withOptions } from './common/options';
import { version } from './common/package';
import { paint } from './common/terminal';

interface Item {
  readonly text: string;
  readonly problem?: string;
  readonly notes: readonly string[];
}

type Tool = { readonly name: string; readonly found: string | undefined; readonly notes: readonly string[] };

async function tools(): Promise<Tool[]> {
  const [{ findJava }, { loadAddon }] = await Promise.all([
    import('../../core/reporters/allure/allure-report'),
    import('../../core/link/socketcan'),
  ]);
  const [java, noAddon] = await Promise.all([findJava(), loadAddon().then(() => undefined, errorMessage)]);
  const noJava = "Only Allure's HTML report needs Java; report.html does not. Install a JRE, or set JAVA_HOME.";
  return [
    { name: 'drivespec', found: version, notes: [] },
    { name: 'Node', found: `${process.versions.node} on ${process.platform} ${process.arch}`, notes: [] },
    { name: 'Java', found: java?.version, notes: java ? [] : [noJava] },
    { name: 'socketcan addon', found: noAddon ? undefined : 'loads', notes: noAddon ? [noAddon] : [] },
  ];
}

function driveItem({ name, protocol, address, firmware, roundTripMs, problem, notes }: Probe): Item {
  const title = `${name} (${protocol}, ${address})`;
  if (problem) return { text: title, problem: problem.message, notes };
  const timing = roundTripMs === undefined ? 'readings are pushed unasked' : `round trip ${roundTripMs.toFixed(1)} ms`;
  return { text: `${title}: firmware ${firmware ?? 'not reported'}, ${timing}`, notes };
}

function instrumentItem({ name, address, found, problem, notes = [] }: InstrumentProbe): Item {
  return {
    text: `${name}${address ? ` (${address})` : ''}${found ? `: ${found}` : ''}`,
    problem: problem?.message,
    notes,
  };
}

function section(title: string, items: readonly Item[]): string {
  const lines = items.flatMap(({ text, problem, notes }) => [
    `  ${problem ? paint('red', '✗') : notes.length > 0 ? paint('yellow', '!') : paint('green', '✓')} ${oneLine(text)}`,
    ...[...(problem ? [problem] : []), ...notes].map((note) => escapeControlChars(note).replace(/^/gm, '      ')),
  ]);
  return [paint('bold', oneLine(title)), ...(lines.length > 0 ? lines : ['  none found'])].join('\n');
}

async function doctor(flags: { readonly rig?: string; readonly json?: boolean }): Promise<void> {
  const [host, { describeUsb }, { probeRig }, { probeInstruments }, { readRigFile }] = await Promise.all([
    import('../doctor/host'),
    import('../../core/link/usb-port'),
    import('../doctor/probe'),
    import('../doctor/probe-instruments'),
    import('../../core/rig/config/rig-file'),
  ]);
  // Should the process end before the drives have answered, they are not known to be well.
  process.exitCode = exitCodes.rig;
  const rig = flags.rig === undefined ? undefined : await readRigFile(flags.rig);
  // Starting Java during the probes would lengthen their round trips.
  const [software, serialPorts] = await Promise.all([tools(), host.serialPorts()]);
  const canInterfaces = host.canInterfaces();
  const drives = rig ? await probeRig(rig) : [];
  const instruments = rig ? await probeInstruments(rig) : [];
  const devices = [...drives, ...instruments];
  const codes = devices.flatMap(({ problem }) => (problem ? exitCodes[problem.blame] : []));
  process.exitCode = Math.max(0, ...codes);
  if (flags.json)
    return console.log(JSON.stringify({ software, serialPorts, canInterfaces, drives, instruments }, null, 2));
  const sections = [
    section(
      'Software',
      software.map(({ name, found, notes }) => ({ text: `${name}: ${found ?? 'not found'}`, notes })),
    ),
    section(
      'Serial ports',
      serialPorts.map((port) => ({ text: `${port.path} (${describeUsb(port) || 'on board'})`, notes: port.notes })),
    ),
    section(
      'CAN interfaces',
      canInterfaces.map(({ name, state, notes }) => ({ text: `${name}: ${state}`, notes })),
    ),
    ...(rig
      ? [
          section(`Drives of ${rig.name}`, drives.map(driveItem)),
          ...(instruments.length > 0 ? [section('Instruments', instruments.map(instrumentItem))] : []),
          `Ready: ${devices.length - codes.length} of ${devices.length}.`,
        ]
      : ['Add --rig FILE to probe its drives and instruments, with reads only.']),
  ];
  console.log(sections.join('\n\n'));
}

export function doctorCommand(program: Command): void {
  const command = program
    .command('doctor')
    .description('list ports and CAN interfaces, and find out why a drive does not answer')
    .option('--rig <file>', 'probe the drives and instruments of this rig file, with reads only');
  withOptions(command, 'json')
    .addHelpText('after', examples('drivespec doctor', 'drivespec doctor --rig bench.yaml'))
    .action(doctor);
}
