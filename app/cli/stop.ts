import type { Command } from 'commander';
import { exitCodes } from '../../core/base/errors';
import { examples } from './common/options';

const retryForMs = 500;

async function stop(flags: { readonly rig: string; readonly drive?: string }): Promise<void> {
  const [{ readRigFile }, { findDrive }, { stopDrives }, { escapeControlChars }, { usesHardware }] = await Promise.all([
    import('../../core/rig/config/rig-file'),
    import('../../core/rig/config/rig'),
    import('../../core/rig/session/stop-drives'),
    import('../../core/base/plain-text'),
    import('../../core/rig/config/instruments'),
  ]);
  const rig = readRigFile(flags.rig);
  const drives = flags.drive === undefined ? rig.drives : [findDrive(rig, flags.drive)];
  const real = drives.filter(usesHardware);
  // A stop that has begun is seen through: it has a deadline of its own.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']) process.on(signal, () => {});
  const results = await stopDrives(real, retryForMs);
  for (const drive of drives) {
    const { problem, notes = [] } = results[real.indexOf(drive)] ?? {};
    if (problem) process.exitCode = exitCodes.rig;
    const stopped = notes.length > 0 ? `stopped. ${notes.join(' ')}` : 'stopped, and confirmed';
    const simulated = real.includes(drive)
      ? 'simulated, and its instruments are safe'
      : 'simulated, so there is nothing to stop';
    const line = `${drive.name}: ${problem ?? (drive.link.simulated ? simulated : stopped)}`;
    console[problem ? 'error' : 'log'](escapeControlChars(line));
  }
}

export function stopCommand(program: Command): void {
  program
    .command('stop')
    .description('make every drive and instrument of a rig safe')
    .requiredOption('--rig <file>', 'the rig file')
    .option('--drive <name>', 'only this drive')
    .addHelpText('after', examples('drivespec stop --rig bench.yaml'))
    .action(stop);
}
