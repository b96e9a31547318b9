import type { Command } from 'commander';
import { SpecError } from '../../core/base/errors';
import { oneLine } from '../../core/base/plain-text';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { ServerAddress } from '../sim-server/serve';
import { addFamilyHelp } from './common/family-help';
import { repeated, wholeNumber } from './common/options';

interface Flags extends ServerAddress {
  readonly rig?: string;
  readonly id?: readonly string[];

  readonly firmware?: string;
  readonly defect?: readonly string[];
  readonly set?: readonly string[];
  readonly seed: number;
}

function readAssignments(flags: Flags): (readonly [string, string])[] {
  return (flags.set ?? []).map((assignment) => {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
    if (key === undefined || value === undefined) throw new SpecError(`--set takes KEY=VALUE, not "${assignment}".`);
    return [key.trim(), value] as const;
  });
}

async function simRig(file: string, flags: Flags, command: Command): Promise<void> {
  const usable = ['rig', 'firmware', 'defect', 'set', 'seed'];
  const given = command.options.find(
    (option) =>
      !usable.includes(option.attributeName()) && command.getOptionValueSource(option.attributeName()) === 'cli',
  );
  if (given)
    throw new SpecError(
      `With --rig, the rig file says where each device listens and what it is. Leave ${given.long} out.`,
    );
  const [{ serveRig }, { readRigFile }] = await Promise.all([
    import('../sim-server/serve-rig'),
    import('../../core/rig/config/rig-file'),
  ]);
  const rig = readRigFile(file);
  const { firmware, defect: defects } = flags;
  const keys = {
    ...(firmware && { firmware }),
    ...Object.fromEntries(readAssignments(flags)),
    ...(defects && { defects }),
  };
  const served = await serveRig(rig, keys, flags.seed, ({ message }) => console.error(message));
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => void served.close());
  console.log([...served.devices, `ready: simulated rig ${rig.name}`].map(oneLine).join('\n'));
  await served.ended;
}

async function sim(protocol: string, flags: Flags, familyFlags: readonly string[]): Promise<void> {
  const { findServedFamily, serve, simulatedDrive } = await import('../sim-server/serve');
  const settings = readAssignments(flags);
  const idKey = findServedFamily(protocol).busId ?? 'id';
  if (flags.id && settings.some(([key]) => key === idKey))
    throw new SpecError(`Give --id or --set ${idKey}=…, not both.`);
  const ownKeys = Object.entries(flags).filter(([key]) => familyFlags.includes(key));
  const { firmware, defect: defects } = flags;
  const driveWith = (id: string | undefined): DriveConfig => {
    const given = [...Object.entries({ firmware, defects, [idKey]: id }), ...ownKeys].filter(
      ([, value]) => value !== undefined,
    );
    return simulatedDrive(protocol, [...given, ...settings]);
  };
  const [firstId, ...otherIds] = flags.id ?? [];
  const drives = [driveWith(firstId), ...otherIds.map(driveWith)] as const;
  const served = await serve(drives, flags, flags.seed, ({ message }) => console.error(message));
  const which = otherIds.length > 0 ? `drives ${drives.map(({ busId }) => busId).join(', ')}` : 'drive';
  if (served.tachometer) console.log(`tachometer ${served.tachometer}`);
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => void served.close());
  console.log(`ready: simulated ${drives[0].family.name} ${which} on ${served.name}`);
  await served.ended;
}

export function simCommand(program: Command): void {
  const command = program
    .command('sim')
    .description('play a simulated drive, or a whole rig, for any other program, in real time')
    .argument('[protocol]', 'the protocol, as in a rig file')
    .option('--rig <file>', 'or every device of this rig file, each at the far end of its link')
    .option('--serial <path>', 'on this serial port')
    .option('--baud <n>', "the port's baud rate", wholeNumber(50), 115_200)
    .option('--tcp <port>', 'on this TCP port; 0 picks a free one', wholeNumber(0, 65_535))
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--slcan <path>', 'behind a simulated SLCAN adapter on this serial port')
    .option('--socketcan <interface>', 'on this Linux CAN interface')
    .option('--tachometer-serial <path>', "send the sprocket's timer values on this serial port")
    .option('--tachometer-tcp <port>', 'or on this TCP port; 0 picks a free one', wholeNumber(0, 65_535))
    .option('--id <n>', "the drive's id on the bus; repeat it for several drives", repeated)

    .option('--firmware <name>', 'the firmware to play (default: manual)')
    .option('--defect <name>', 'a defect to build in; may be repeated', repeated)
    .option('--set <key=value>', 'a setting of the drive or its simulator, as in a rig file; may be repeated', repeated)
    .option('--seed <n>', 'the seed of the noise', wholeNumber(0, 2 ** 32 - 1), 1);
  const familyFlags = addFamilyHelp(command, 'sim');
  command.action((protocol: string | undefined, flags: Flags) => {
    if ((protocol === undefined) === (flags.rig === undefined))
      throw new SpecError('Give either a protocol or --rig FILE.');
    return flags.rig === undefined ? sim(protocol as string, flags, familyFlags) : simRig(flags.rig, flags, command);
  });
}
