import { spawn } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import type { Clock } from '../../base/clock';
import { errorMessage, RigError, SpecError } from '../../base/errors';
import { formatAs } from '../../measure/quantity';
import { group, optional, quantity, type Setting, type ValuesOf } from '../../measure/setting';
import type { Capabilities, Instrument, InstrumentConfig, InstrumentType } from '../device';

const longestOutput = 500;
/** How long the output of a command that has ended may take to arrive. */
const outputDelayMs = 100;

function command(about: string): Setting<string[] | undefined> {
  const parse = (written: unknown): string[] => {
    const words = Array.isArray(written) ? written.map(String) : [];
    if (words[0]) return words;
    throw new SpecError('Give the program and its arguments as a list, like [relay, 1, on]. No shell reads it.');
  };
  const schema = { type: 'array', items: { type: ['string', 'number', 'boolean'] } };
  return optional({ about, schema, parse });
}

const wait = { min: 0, max: 600_000 };
const table = {
  on: command('The program and arguments that switch the drive on.'),
  off: command('Those that switch it off. They are also the last resort when a stop cannot be confirmed.'),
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

export function switchPower({ name, power }: PoweredDrive, to: 'on' | 'off'): Promise<void> {
  const [program = '', ...args] = power[to] ?? [];
  return new Promise<void>((resolve, reject) => {
    // Detached, it is not cut short by the Ctrl-C that ends the run.
    const child = spawn(program, args, { detached: true, windowsHide: true, stdio: ['ignore', 'pipe', 'pipe'] });
    const streams = [child.stdout, child.stderr];
    let output = '';
    let overdue = false;
    for (const stream of streams) {
      stream.setEncoding('utf8').on('data', (text) => {
        output = (output + text).slice(-longestOutput);
      });
    }
    const timer = setTimeout(() => {
      overdue = true;
      // A script's children go with it: one that switched the power later would undo the next command.
      if (process.platform === 'win32' || child.pid === undefined) child.kill('SIGKILL');
      else process.kill(-child.pid, 'SIGKILL');
    }, power.timeout);
    child.on('error', (error) => {
      clearTimeout(timer);
      reject(new Error(`could not be started: ${error.message}. Check its path`));
    });
    child.on('exit', () => {
      clearTimeout(timer);
      // A program that it has left running may hold the pipes open.
      setTimeout(() => streams.map((stream) => stream.destroy()), outputDelayMs);
    });
    child.on('close', (code, signal) => {
      if (code === 0) return resolve();
      const how = overdue
        ? `did not end within ${formatAs('time', power.timeout)} (power.timeout)`
        : `ended with ${signal ?? `exit code ${code}`}`;
      reject(new Error(output.trim() ? `${how}, and said "${output.trim()}"` : how));
    });
  }).catch((error: unknown) => {
    throw new RigError(`The power.${to} command of the drive "${name}" (${program}) ${errorMessage(error)}.`);
  });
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
      cut: () =>
        switchPower(drive, 'off').then(
          () => "The rig's power.off command has been run, and the drive is left off.",
          errorMessage,
        ),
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
    if (link.simulated) return simulatedSwitch();
    return power.off && commandSwitch({ name, power });
  },
};
