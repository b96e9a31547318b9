import { setTimeout as delay } from 'node:timers/promises';
import type { Clock } from '../../base/clock';
import { errorMessage, RigError } from '../../base/errors';
import { group, quantity, type ValuesOf } from '../../measure/setting';
import type { Capabilities, Instrument, InstrumentConfig, InstrumentType } from '../device';
import { commandSetting, runCommand } from './command';

const wait = { min: 0, max: 600_000 };
const table = {
  on: commandSetting('The program and arguments that switch the drive on.'),
  off: commandSetting('Those that switch it off. They are also the last resort when a stop cannot be confirmed.'),
  timeout: quantity('time', 'How long either command may take.', '10 s', { ...wait, min: 1 }),
  offTime: quantity('time', 'How long a power cycle leaves the drive off.', '2 s', wait),
  bootTime: quantity('time', 'How long the drive needs, once on, before it listens.', '2 s', wait),
};

const setting = group("How to switch the drive's supply. Never used for a simulator.", table);
type Power = ValuesOf<typeof table>;

interface PoweredDrive {
  readonly name: string;
  readonly power: Power;
}

export async function switchPower({ name, power }: PoweredDrive, to: 'on' | 'off'): Promise<void> {
  await runCommand(`The power.${to} command of the drive "${name}"`, power[to] ?? [], power.timeout, 'power.timeout');
}

/** Switches on, at the second try if need be, and waits for the drive to boot. */
async function restorePower(drive: PoweredDrive): Promise<void> {
  await switchPower(drive, 'on')
    .catch(() => switchPower(drive, 'on'))
    .catch((error: unknown) => {
      throw new RigError(`${errorMessage(error)} The drive may have been left without power.`);
    });
  await delay(drive.power.bootTime);
}

/** Switches off and on. Whatever becomes of the first half, the second is run. */
async function cyclePower(drive: PoweredDrive, clock: Clock): Promise<void> {
  const problems: unknown[] = [];
  const keep = (error: unknown): unknown => problems.push(error);
  await switchPower(drive, 'off')
    .then(() => clock.sleep(drive.power.offTime))
    .catch(keep);
  await restorePower(drive).catch(keep);
  const rigErrors = problems.filter((error) => error instanceof RigError);
  if (rigErrors.length > 0) throw new RigError(rigErrors.map(errorMessage).join(' '));
  if (problems.length > 0) throw problems[0];
}

type PowerSwitch = Instrument & Capabilities['powerCycle'] & Partial<Capabilities['powerOff']>;

function commandSwitch(drive: PoweredDrive): InstrumentConfig<PowerSwitch> {
  const { on, off, timeout, offTime, bootTime } = drive.power;
  return {
    capabilities: on ? ['powerOff', 'powerCycle'] : ['powerOff'],
    // Drives with the same off command are on one supply.
    id: JSON.stringify(off),
    // Off once, and on twice at the most.
    longestWaitMs: 3 * timeout + offTime + bootTime,
    open: ({ clock, recordChanges }) => ({
      async cycle() {
        await recordChanges({ cutsOff: true });
        await cyclePower(drive, clock).finally(recordChanges);
      },
      beforeStop: () => restorePower(drive).finally(recordChanges),
      probe: async () => 'its commands are not tried, since they switch the drive',
      async cut() {
        await switchPower(drive, 'off');
        return "The rig's power.off command has been run, and the drive is left off.";
      },
    }),
  };
}

interface Restartable {
  readonly bootTimeMs?: number;
  powerCycle(): void;
}

/** What a simulated drive had put on its wire arrives within this time. */
const drainMs = 50;

const simulatedSwitch = (): InstrumentConfig<PowerSwitch, Restartable> => ({
  capabilities: ['powerCycle'],
  simulated: true,
  open: ({ clock, plant }) => ({
    cycle() {
      plant().powerCycle();
      return clock.sleep(drainMs + (plant().bootTimeMs ?? 0));
    },
  }),
});

export const powerSwitchType: InstrumentType<Restartable> = {
  key: 'power',
  setting,
  read(written, { name, link }) {
    const power = setting.parse(written ?? {});
    if (link.simulated) return [simulatedSwitch()];
    return power.off ? [commandSwitch({ name, power })] : [];
  },
};
