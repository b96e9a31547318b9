import { SpecError } from '../../core/base/errors';
import { findByName } from '../../core/base/nearest';
import { simulateDrive } from '../../core/rig/config/bench';
import { builtInFamilies } from '../../core/rig/config/families';
import type { DriveConfig, Rig } from '../../core/rig/config/rig';
import { userFamilies } from '../../core/rig/config/user-family';

export interface CatalogueEntry {
  readonly name: string;
  readonly about: string;
  readonly protocols: string[];
}

/** Every defect once, with the protocols whose simulators can have it; or only those that are named. */
export function defectCatalogue(names?: readonly string[]): CatalogueEntry[] {
  const entries = new Map<string, CatalogueEntry>();
  for (const family of [...builtInFamilies(), ...userFamilies()]) {
    for (const { name, about } of family.simulator?.defects ?? [])
      entries.set(name, { name, about, protocols: [...(entries.get(name)?.protocols ?? []), family.name] });
  }
  const all = [...entries.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  return names ? [...new Set(names.map((name) => findByName('defect', name, all)))] : all;
}

/** A simulator keeps its settings, but not its defects. A real link gives way to the protocol's default simulator. */
function simulatedDrive(drive: DriveConfig, defects: readonly string[]): DriveConfig {
  const { name, family } = drive;
  if (!family.simulator)
    throw new SpecError(
      `The drive "${name}" speaks ${family.name}, which has no simulator to put defects in. Use a rig without it.`,
    );
  return simulateDrive(drive, { defects });
}

/** The rig with nothing real in it, and with the defect in every drive of its protocol. */
export function simulatedRig(rig: Rig, mutant?: { readonly protocol: string; readonly defect: string }): Rig {
  const drives = rig.drives.map((drive) =>
    simulatedDrive(drive, drive.family.name === mutant?.protocol ? [mutant.defect] : []),
  );
  return { name: rig.name, isBuiltIn: rig.isBuiltIn, drives };
}

/** The defects that make a difference to the drive as it is built. */
export function listDefects({ link, options }: DriveConfig): string[] {
  return link.simulated ? link.simulator.listDefects({ ...link, options }) : [];
}
