import { createHash } from 'node:crypto';
import { type DriveConfig, type Rig, readDrive } from '../../core/rig/config/rig';

/** The settings that differ from unit to unit: each with its unit, and its standard deviation as a share. */
const spread = [
  ['supply', ' V', 0.008],
  ['dryFriction', ' N·m', 0.04],
  ['viscousFriction', '', 0.03],
  ['inertia', '', 0.015],
  ['torqueConstant', '', 0.015],
] as const;

/** A defect that is listed twice is twice as common. */
const defects = [
  'dragging-bearing',
  'dragging-bearing',
  'voltage-reads-low',
  'no-reverse',
  'noisy-speed-sensor',
  'wrong-speed-scale',
];
const defectiveShare = 1 / 8;

const sha256 = (serial: string, what: string): Buffer => createHash('sha256').update(`${what} ${serial}`).digest();

/** The seed of a simulated unit's noise. */
export function unitSeed(serial: string): number {
  return sha256(serial, 'seed').readUInt32BE();
}

/** Roughly normal, with a standard deviation of 1, and never beyond 3. */
function deviation(serial: string, what: string): number {
  return [...sha256(serial, what).subarray(0, 3)].reduce((sum, byte) => sum + byte / 127.5 - 1, 0);
}

/** The defect of a demonstration's unit, if it has one. */
export function unitDefect(serial: string): string | undefined {
  const digest = sha256(serial, 'lot');
  const defective = /bad/i.test(serial) || digest.readUInt8(0) < 256 * defectiveShare;
  return defective ? defects[digest.readUInt16BE(1) % defects.length] : undefined;
}

function varyDrive(drive: DriveConfig, serial: string): DriveConfig {
  const { name, written, link } = drive;
  if (!link.simulated) return drive;
  const settings = spread.map(([key, unit, share]) => {
    const value = Number(link.settings[key]) * (1 + share * deviation(serial, key));
    return [key, unit ? `${value}${unit}` : value];
  });
  const own = link.simulator.defects.filter((defect) => defect.name === unitDefect(serial));
  const all = [...link.defects, ...own.map((defect) => defect.name)];
  return readDrive(name, {
    ...written,
    link: { ...(written.link as object), ...Object.fromEntries(settings), defects: all },
  });
}

/** The rig with its simulators built as this unit of a demonstration, the same each time. */
export function demoRig(rig: Rig, serial: string): Rig {
  return { ...rig, drives: rig.drives.map((drive) => varyDrive(drive, serial)) };
}
