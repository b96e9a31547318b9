import { resolve } from 'node:path';
import type { SprocketOptions } from '../../../../protocol/speed/recording';
import { defaultTimerBits } from '../../../../protocol/speed/sensor';
import { findByName } from '../../../base/nearest';
import { type HardwareLink, linkTypes, readHardwareLink } from '../../../link/link-types';
import {
  choice,
  flag,
  group,
  integer,
  number,
  optional,
  quantity,
  SettingError,
  text,
  under,
  type Written,
} from '../../../measure/setting';
import type { InstrumentedDrive } from '../../device';

export const mostTeeth = 100_000;
export const mostUnevenPercent = 45;
/** Fine enough to tell 1 rpm from standstill in 100 ms. */
const simulated = { teeth: 720, clockHz: 20e6 };

const byteLinks = linkTypes.filter(({ carries }) => carries === 'bytes');
const linkKeys = Object.fromEntries(
  byteLinks.flatMap(({ settings }) =>
    Object.entries(settings).map(([key, setting]) => [key, { ...optional(setting), fallback: undefined }]),
  ),
);
const sourceKeys: Readonly<Record<string, readonly string[]>> = {
  simulator: ['uneven'],
  ...Object.fromEntries(byteLinks.map(({ name, settings }) => [name, [...Object.keys(settings), 'silence']])),
  file: ['path', 'channel'],
  none: [],
};

const source = group('Where the timer values come from.', {
  type: choice(
    'The kind of source. "none" takes a simulated drive\'s tachometer away.',
    Object.keys(sourceKeys),
    'simulator',
  ),
  ...linkKeys,
  path: optional(text('The serial port, or the capture file, relative to the rig file.')),
  channel: optional(text('The channel of the capture file.')),
  silence: optional(
    choice('What a link that sends nothing means. Left out, it is an error.', ['error', 'standstill'] as const),
  ),
  uneven: optional(
    quantity('percentage', 'How far a simulated tooth may be from its place, as a share of the pitch.', undefined, {
      min: 0,
      max: mostUnevenPercent,
    }),
  ),
});

const keys = group(
  'A sprocket on the shaft, and the timer that its teeth capture. A simulated drive has one by default.',
  {
    source,
    clock: optional(quantity('frequency', 'The capture clock. On the simulator, 20 MHz.', undefined, { above: 0 })),
    prescaler: integer('Clock cycles for each count of the timer.', 1, { min: 1 }),
    timerBits: integer('The width at which the timer wraps.', defaultTimerBits, { min: 1, max: 48 }),
    teeth: optional(
      integer('Teeth, counting the missing ones. On the simulator, 720.', undefined, { min: 1, max: mostTeeth }),
    ),
    missingTeeth: integer('How many of the teeth are missing.', 0, { min: 0 }),
    gearRatio: number("Turns of the sprocket for one of the shaft that the drive's speed speaks of.", 1, {
      above: 0,
      max: 1000,
    }),
    averaging: quantity('time', 'The least time that a reading is taken over.', '10 ms', { min: 1, max: 10_000 }),
    wholeTurns: {
      ...optional(
        flag('Take each reading over whole turns. Left out, true unless the sprocket is simulated and even.'),
      ),
      fallback: undefined,
    },
    standstill: optional(
      quantity(
        'time',
        "How long without a tooth means standstill. Left out, a tooth's time at the drive's standstill speed.",
        undefined,
        { min: 10, max: 30_000 },
      ),
    ),
  },
);

export const setting = { ...optional(keys), fallback: undefined };

export type TachometerSource =
  | { readonly type: 'simulator' }
  | { readonly type: 'link'; readonly link: HardwareLink; readonly silenceIsStandstill: boolean }
  | { readonly type: 'file'; readonly path: string; readonly channel?: string; readonly countHz?: number };

export interface TachometerSettings extends SprocketOptions {
  readonly source: TachometerSource;
  readonly averagingMs: number;
  readonly wholeTurns?: boolean;
  readonly standstillMs?: number;
}

type Values = ReturnType<typeof keys.parse>;

function readSource(
  { source, clock, prescaler }: Values,
  written: Written,
  driveLink: Pick<InstrumentedDrive['link'], 'simulated' | 'address'>,
): TachometerSource {
  const { type, path, channel, silence } = source;
  const usable = sourceKeys[type] ?? [];
  const misplaced = Object.keys(written).find((key) => key !== 'type' && !usable.includes(key));
  if (misplaced) throw new SettingError([misplaced], `A source of type ${type} takes only ${usable.join(', ')}.`);
  if (type === 'simulator') {
    if (driveLink.simulated) return { type };
    throw new SettingError([], 'A real drive has no simulated sprocket. Give a source of type serial, tcp or file.');
  }
  if (type === 'file') {
    if (path === undefined) throw new SettingError(['path'], 'This key is missing. Name the capture file.');
    return { type, path, channel, countHz: clock && clock / prescaler };
  }
  const link = readHardwareLink(findByName('source', type, byteLinks), written);
  if (link.address === driveLink.address)
    throw new SettingError([], `The drive itself is on ${link.address}. The tachometer needs a link of its own.`);

  return { type: 'link', link, silenceIsStandstill: silence === 'standstill' };
}

/** The tachometer of a drive on that link, from its key in the rig file. */
export function readTachometerSettings(
  written: unknown,
  driveLink: Pick<InstrumentedDrive['link'], 'simulated' | 'address'>,
): TachometerSettings | undefined {
  if (written === undefined && !driveLink.simulated) return undefined;
  const values = keys.parse(written);
  if (values.source.type === 'none') return undefined;
  const source = under('source', () => readSource(values, (written as { source?: Written })?.source ?? {}, driveLink));
  const needed = { simulator: [], link: ['clock', 'teeth'], file: ['teeth'] } as const;
  for (const key of needed[source.type])
    if (values[key] === undefined)
      throw new SettingError([key], 'This key is missing. Only the simulator has a default.');
  const { clock: clockHz = simulated.clockHz, teeth = simulated.teeth, averaging, standstill, ...rest } = values;
  if (rest.missingTeeth >= teeth) throw new SettingError(['missingTeeth'], `It must be fewer than the ${teeth} teeth.`);
  if (rest.missingTeeth > 0 && rest.wholeTurns === false)
    throw new SettingError(['wholeTurns'], 'With missing teeth, only whole turns give a speed. Leave this key out.');
  const unevenPercent = values.source.uneven ?? 0;
  return { ...rest, source, clockHz, teeth, unevenPercent, averagingMs: averaging, standstillMs: standstill };
}

export function resolvePaths(written: Written, folder: string): Written {
  const source = written.source as Written | undefined;
  if (source?.type !== 'file' || source.path === undefined) return written;
  return { ...written, source: { ...source, path: resolve(folder, String(source.path)) } };
}

/** A real or recorded sprocket gives way to a simulated one with the same teeth and timer. */
export function simulate(written: Written): Written {
  const type = (written.source as Written | undefined)?.type ?? 'simulator';
  return type === 'simulator' || type === 'none' ? written : { ...written, source: {} };
}
