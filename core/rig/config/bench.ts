import type { SupplyConfig } from '../../devices/instruments/bench/supply';
import type { RigInstrument } from '../../devices/rig-instrument';
import { SettingError, type Written } from '../../measure/setting';
import { benchKey, mapInstruments } from './instruments';
import { type DriveConfig, readDrive, requireSameLink } from './rig';

/** Instruments may share a link only as the channels of one, and drives a supply only at one voltage. */
export function requireConsistentBench(drives: readonly DriveConfig[], instruments: readonly RigInstrument[]): void {
  const real = instruments.flatMap(({ link, ...others }) => (link ? { ...others, link } : []));
  for (const [index, { name, link, profile, channel }] of real.entries()) {
    const isOnLink = (other: { link?: { address: string } }): boolean => other.link?.address === link.address;
    const other =
      drives.find((drive) => isOnLink(drive) || isOnLink(drive.instruments.tachometer ?? {})) ??
      real
        .slice(0, index)
        .find((one) => isOnLink(one) && (one.channel === channel || one.profile.name !== profile.name));
    if (other) throw new SettingError(['instruments', name, 'link'], `"${other.name}" is on ${link.address} already.`);
    requireSameLink('instrument', { name, link }, real.find(isOnLink) ?? { name, link });
  }
  const supplied = drives.flatMap(({ name, instruments: { supply } }) =>
    supply?.prepares ? { name, supply: supply as SupplyConfig } : [],
  );
  for (const { name, supply } of supplied) {
    const first = supplied.find((one) => one.supply.id === supply.id) ?? { name, supply };
    const key = (['voltage', 'currentLimit'] as const).find(
      (one) => first.supply.settings[one] !== supply.settings[one],
    );
    if (key)
      throw new SettingError(
        ['drives', name, 'supply', key],
        `The drive "${first.name}" shares that supply. Give both the same.`,
      );
  }
}

/**
 * The drive with a simulator in its place and in that of each instrument. A simulator keeps its settings; `linkKeys`
 * are added to them.
 */
export function simulateDrive(
  { name, written, link, instruments, conditions, family }: DriveConfig,
  linkKeys: Written,
): DriveConfig {
  const bench = Object.entries((written[benchKey] ?? {}) as Record<string, Written>).map(([key, keys]) => [
    key,
    { ...keys, link: { type: 'simulator' } },
  ]);
  const supply = instruments.supply as SupplyConfig | undefined;
  const own = link.simulated ? (written.link as object) : supply && { supply: `${supply.settings.voltage} V` };
  const bySwitch = [...conditions].filter(
    ([, binding]) => 'switch' in binding && instruments[`switches.${binding.switch}`]?.uses,
  );
  return readDrive(name, {
    ...mapInstruments(written, (type, keys) => (type.key in family.options ? keys : type.simulate?.(keys))),
    ...(conditions.size > 0 && { conditions: Object.fromEntries(bySwitch) }),
    [benchKey]: Object.fromEntries(bench),
    link: { ...own, ...linkKeys, type: 'simulator' },
  });
}
