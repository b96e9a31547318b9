import type { Protocol } from '../../devices/family';
import { FaultyLink, type FaultyLinkOptions, faultKinds, type LinkFault, type Traffic } from '../../link/faulty-link';
import type { Link } from '../../link/link';
import { choice, optional, quantity, readSettings, type Setting, SettingError } from '../../measure/setting';
import { Noise } from '../../simulator/noise';

const share = (about: string, fallback = '0 %'): Setting<number> =>
  quantity('percentage', about, fallback, { min: 0, max: 100 });

/** The keys of a simulator link that make it unreliable. */
export const linkFaultSettings = {
  drop: share('The share of messages that the link loses.'),
  corrupt: share('The share of messages in which the link flips a bit. A CAN frame is then lost.'),
  split: share('The share of messages that arrive in two parts. Not on CAN.'),
  duplicate: share('The share of messages that arrive twice.'),
  delay: quantity('time', 'How long the link holds a message back.', '0 ms', { min: 0, max: 60_000 }),
  delayShare: share('The share of messages that are delayed.', '100 %'),
  faultsOn: choice('The traffic that these link faults apply to.', ['both', 'requests', 'replies'], 'both'),
  disconnectAfter: optional(quantity('time', 'The link is lost this long after power-on.', undefined, { above: 0 })),
};

export interface LinkFaults {
  readonly faults: readonly LinkFault[];
  readonly disconnectAfterMs: number | undefined;
}

export function readLinkFaults(written: Readonly<Record<string, unknown>>, carries: Protocol['carries']): LinkFaults {
  const { delay: delayMs, delayShare, faultsOn, disconnectAfter, ...shares } = readSettings(linkFaultSettings, written);
  if (carries === 'can' && shares.split > 0)
    throw new SettingError(['split'], 'A CAN frame arrives whole or not at all. Leave this key out.');
  const percents = { ...shares, delay: delayMs > 0 ? delayShare : 0 };
  const affected: Traffic[] = faultsOn === 'both' ? ['requests', 'replies'] : [faultsOn];
  const faults = affected.flatMap((traffic) =>
    faultKinds.map((kind) => ({ kind, traffic, percent: percents[kind], delayMs })),
  );
  return { faults: faults.filter(({ percent }) => percent > 0), disconnectAfterMs: disconnectAfter };
}

/** Apart from the streams of the motors, so that a fault does not change their noise. */
const stream = 1000;

export function withFaults(
  link: Link<unknown>,
  { faults, disconnectAfterMs }: LinkFaults,
  { seed, ...options }: Omit<FaultyLinkOptions, 'random' | 'faults'> & { readonly seed: number },
): FaultyLink<unknown> {
  const noise = new Noise(seed, stream);
  const faulty = new FaultyLink(link, { ...options, faults, random: () => (noise.next() + 1) / 2 });
  if (disconnectAfterMs !== undefined)
    options.clock.after(disconnectAfterMs, () => faulty.disconnect(), { background: true });
  return faulty;
}
