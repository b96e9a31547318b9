import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { errorMessage, SpecError } from '../../base/errors';
import { foldName } from '../../base/nearest';
import { createStateStore } from '../../base/state-store';
import { readDriverDefinition } from '../../devices/drives/user/user-driver-definition';
import type { Port } from '../../devices/port';
import { loadUserModule } from '../../files/user-module';
import type { Written } from '../../measure/setting';
import { type Firmware, genericSimulator } from '../../simulator/generic-drive';
import { type DriveFamily, familyNames } from './families';

export const driverFilePattern = '\\.[cm]?[jt]s$';

/** By absolute path. Like Node's own cache of modules, it lasts as long as the process. */
const loaded = new Map<string, DriveFamily>();

/** The users' drivers that the rigs read so far have named. */
export function userFamilies(): DriveFamily[] {
  return [...loaded.values()];
}

/** Whether the `protocol` of a drive is a path rather than a name. */
export function namesFile(protocol: unknown): protocol is string {
  return typeof protocol === 'string' && new RegExp(`^\\.*[\\\\/]|${driverFilePattern}`).test(protocol);
}

/** The guardian and a rack's processes get a drive as it is written, but not the rig file's folder. */
export function withDriverPath(drive: Written, rigFile: string): Written {
  return namesFile(drive.protocol) ? { ...drive, protocol: resolve(dirname(rigFile), drive.protocol) } : drive;
}

function inDriver<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw new SpecError(`The driver ${path} cannot be used. ${errorMessage(error)}`);
  }
}

/** Loads a user's driver. `takenKeys` are those that every drive has. */
export function userFamily(path: string, takenKeys: readonly string[]): DriveFamily {
  const known = loaded.get(path);
  if (known) return known;
  if (!new RegExp(driverFilePattern).test(path) || !statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new SpecError(`There is no driver at ${path}. Name a .ts, .js, .cjs or .mjs file, relative to the rig file.`);
  const exported = loadUserModule(path, 'driver');
  const family = inDriver(path, () => {
    const defined = readDriverDefinition(exported?.default ?? exported);
    const taken = takenKeys.find((key) => key in defined.options);
    if (taken) throw new SpecError(`Every drive has the key "${taken}" already. Give the option another name.`);
    if (familyNames.some((name) => foldName(name) === foldName(defined.name)))
      throw new SpecError(`"${defined.name}" is a built-in protocol. Give the driver another name.`);
    return { ...defined, file: path, simulator: defined.simulator && genericSimulator(defined.simulator as Firmware) };
  });
  loaded.set(path, family);
  return family;
}

/** Connects a driver to nothing, so that a missing `stop` is found before any motor turns. */
export function requireConnects(path: string, family: DriveFamily, options: Written): void {
  const ignore = (): void => {};
  const never = (): Promise<never> => new Promise(ignore);
  const port = {
    options,
    limits: {},
    clock: { now: () => 0, sleep: never },
    isOpen: () => true,
    isSilent: () => false,
    memory: createStateStore(),
    linkState: createStateStore(),
    repeat: ignore,
    listen: ignore,
    remark: ignore,
    permit: ignore,
    restoreLater: never,
  };
  // Twice, as for a scenario and its safe stop.
  inDriver(path, () => [1, 2].map(() => family.connect(port as unknown as Port<unknown>)));
}
