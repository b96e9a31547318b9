import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fillTemplate } from '../../../protocol/scpi';
import { SpecError } from '../../base/errors';
import { findByName, foldName, unknownName } from '../../base/nearest';
import {
  anything,
  choice,
  integer,
  optional,
  quantity,
  readEach,
  readSettings,
  readStrictly,
  type Setting,
  SettingError,
  type Settings,
  text,
  under,
  type Written,
} from '../../measure/setting';
import { benchSignals, isSignalName } from '../../measure/signal';
import type { Kind } from '../../measure/unit';
import { packageRoot } from '../package-files';
import { readTextFile } from '../text-file';
import { findSetPoint, listAssignments, type Profile, type ProfilePoint, type Role } from './profile';
import { findPoint, readCommand, readCondition, readPoint } from './profile-parts';

const folder = join(packageRoot, 'profiles');
const maxBytes = 1024 * 1024;
const lineEnds = { lf: '\n', crlf: '\r\n', cr: '\r' };

/** The commands of each role, with the quantity that they take. A name in brackets may be left out. */
const roleCommands: Readonly<Record<Role, Readonly<Record<string, Kind | undefined>>>> = {
  supply: { setVoltage: 'voltage', '(setCurrentLimit)': 'current', on: undefined, off: undefined },
  load: { setTorque: 'torque', release: undefined, '(setSpeed)': 'speed' },
  meter: {},
  switch: {},
};

/** One text, or a list of them. Unlike `list`, it does not split at commas. */
const texts = (about: string): Setting<string[]> => ({
  about,
  fallback: [],
  schema: {},
  parse: (written) => [written].flat().map(String),
});

const time = (about: string, fallback: string): Setting<number> => quantity('time', about, fallback, { max: 60_000 });

export const profileSettings = {
  name: text('Its name in reports.'),
  bus: choice('How its points are read and written.', ['scpi']),
  role: choice('What the instrument is.', Object.keys(roleCommands) as Role[]),
  identity: texts('How the reply to the identity query begins, or a list of such texts. `*` stands for any text.'),
  identityQuery: text('The query that asks the instrument what it is.', '*IDN?'),
  channels: integer('How many it has. A rig picks one with `channel`, which is `$channel` here.', 1, {
    min: 1,
    max: 64,
  }),
  options: anything('Further keys for the rig file, each with `about` and perhaps `default`. `$name` is its value.'),
  lineEnd: choice('What ends a line that is sent.', ['lf', 'crlf', 'cr'], 'lf'),
  pause: time('How long it needs between two lines.', '0 ms'),
  readDelay: time('A wait before each reading, for a meter that repeats its values until its next update.', '0 ms'),
  timeout: time("How long a reply may take, besides the link's latency.", '2 s'),
  firstTimeout: time('The same for the first reply after connecting.', '5 s'),
  address: optional(text('A line that it needs before it answers at all. It is sent before the identity query.')),
  select: optional(text('The line that selects the channel. It goes before each command and query.')),
  open: texts('The lines that go before the first command, or before the first reading of a meter.'),
  close: texts('The lines that give its panel back, at the end of the run.'),
  errorQuery: optional(text('The query for its error queue. It follows each command.')),
  acknowledgement: optional(text('What it answers to each command that it takes, if it answers commands.')),
  points: anything('The named values on the instrument.'),
  signals: anything('The point that gives each signal.'),
  state: anything('For a supply: the conditions on points that mean `on` and `off`.'),
  faults: anything('The conditions on points that mean a fault, by its name.'),
  commands: anything('Lists of `set`, `await` and `wait`.'),
  simulator: anything('For the simulator: its `identity`, and the `replies` that are more than a value.'),
};

const optionSettings = { about: text('', ''), default: optional(text('')) };
const simulatorSettings = { identity: optional(text('')), replies: anything('') };

/** A profile as its file has it. */
export interface ProfileFile {
  /** The keys that an instrument has in the rig file for this profile, `channel` among them. */
  readonly options: Settings;
  /** `values` has those keys. */
  build(values: Written): Profile;
}

/** Puts the options' values in the place of their names, in every key and text. */
function substitute(data: unknown, values: Written): unknown {
  const names = Object.keys(values).sort((a, b) => b.length - a.length);
  const placeholder = new RegExp(`\\$(${names.join('|')})`, 'g');
  const fill = (one: unknown): unknown => {
    if (typeof one === 'string') return one.replace(placeholder, (_, name) => String(values[name]));
    if (typeof one !== 'object' || one === null) return one;
    return Array.isArray(one) ? one.map(fill) : Object.fromEntries(Object.entries(one).map((entry) => entry.map(fill)));
  };
  return fill(data);
}

function requireComplete({ role, identity, state, commands, lines, points }: Profile): void {
  if (identity.length === 0 || identity.some((one) => !/[^\s*]/.test(one)))
    throw new SettingError(['identity'], `Say how the reply to ${lines.identityQuery} begins, like "ACME,PS30".`);
  const missing = Object.keys(roleCommands[role]).find((name) => !name.startsWith('(') && !commands.has(name));
  if (missing) throw new SettingError(['commands'], `A ${role} needs the command "${missing}".`);
  const sent = [
    lines.address,
    lines.select,
    ...lines.open,
    ...lines.close,
    ...[...points.values()].flatMap(({ read, write }) => [read, write]),
  ];
  const [stray] = sent.flatMap((line) => line?.match(/\$(?!value|onOff)\w+/) ?? []);
  if (stray) throw new SpecError(`${stray} is not known. Use $value, $onOff, $channel or one of the "options".`);
  if (role !== 'supply') return;
  if (!state.has('on') || !state.has('off'))
    throw new SettingError(['state'], 'A supply needs the rows "on" and "off".');
  const means = (row: string): unknown =>
    state.get(row)?.map(({ point, values, negated }) => [point.name, values, negated]);
  if (String(means('on')) === String(means('off'))) throw new SettingError(['state', 'off'], 'It is the same as "on".');
  const sends = (command: string): unknown =>
    listAssignments(commands.get(command) ?? []).map(({ point, value }) => fillTemplate(point.write ?? '', value ?? 0));
  if (String(sends('on')) === String(sends('off')))
    throw new SettingError(['commands', 'off'], `It sends the same as "on": ${sends('on')}.`);
  for (const command of ['setVoltage', 'setCurrentLimit']) {
    const point = findSetPoint({ commands }, command);
    if (point && !point.read)
      throw new SettingError(['points', point.name], 'Give it "read", so that it can be read back.');
  }
}

function buildProfile(data: unknown, channel: number): Profile {
  const keys = readStrictly(profileSettings, data);
  const { name, role, identity, channels, lineEnd, pause, readDelay, timeout, firstTimeout } = keys;
  const { identityQuery, address, select, open, close, errorQuery, acknowledgement } = keys;
  const each = <Value>(key: keyof typeof keys, read: (value: unknown, name: string) => Value): Map<string, Value> =>
    under(key, () => readEach(keys[key], read));
  const points = each('points', (written, point) => readPoint(written, point, channel));
  const known = Object.entries(roleCommands[role]).map(([key, argument]) => ({
    name: key.replace(/[()]/g, ''),
    argument,
  }));
  const simulator = under('simulator', () => readStrictly(simulatorSettings, keys.simulator ?? {}));
  const profile: Profile = {
    name,
    role,
    identity,
    channels,
    lines: {
      ...{ identityQuery, address, select, open, close, errorQuery, acknowledgement },
      lineEnd: lineEnds[lineEnd],
      pauseMs: pause,
      readDelayMs: readDelay,
      timeoutMs: timeout,
      firstTimeoutMs: firstTimeout,
    },
    points,
    signals: each('signals', (written, signal) => {
      const point = findPoint(points, String(written), 'read');
      requireSignalKind(signal, point);
      return point;
    }),
    state: each('state', (written) => readCondition(written, points)),
    faults: each('faults', (written) => readCondition(written, points)),
    commands: each('commands', (written, command) => {
      const row = known.find((one) => one.name === command);
      if (!row)
        throw new SpecError(
          unknownName(
            `command of a ${role}:`,
            command,
            known.map((one) => one.name),
          ),
        );
      return readCommand(written, points, row.argument);
    }),
    simulator: { identity: simulator.identity, replies: under('simulator', () => readEach(simulator.replies, String)) },
  };
  requireComplete(profile);
  return profile;
}

/** A signal of the bench means the same on every rig. */
export function requireSignalKind(signal: string, { name, unit }: ProfilePoint): void {
  const known = Object.values(benchSignals).find((one) => foldName(one.name) === foldName(signal));
  if (!isSignalName(signal)) throw new SpecError('A name is words of letters and digits.');
  if (known && known.name !== signal) throw new SpecError(`Write it as "${known.name}".`);
  if (known && known.kind !== unit.kind)
    throw new SpecError(`The point "${name}" needs a unit of ${known.kind} for that.`);
}

export function parseProfile(source: string, file: string): ProfileFile {
  // Loaded on first use: a run on simulators seldom reads YAML.
  const { readYaml }: typeof import('../yaml') = require('../yaml');
  const options = readYaml(source, file, (data): Settings => {
    const keys = readSettings(
      { options: profileSettings.options, channels: profileSettings.channels },
      (data ?? {}) as Written,
    );
    if (keys.channels > 1 && !JSON.stringify(data).includes('$channel'))
      throw new SettingError(['channels'], 'Nothing picks the channel. Use $channel in "select" or in the points.');
    const own = under('options', () =>
      readEach(keys.options, (written, name) => {
        if (!/^[a-z]\w*$/i.test(name)) throw new SpecError('A name is one word of letters and digits.');
        const { about, default: fallback } = readStrictly(optionSettings, written);
        return text(about, fallback);
      }),
    );
    return { ...Object.fromEntries(own), channel: integer('', 1, { min: 1, max: keys.channels }) };
  });
  const built = new Map<string, Profile>();
  return {
    options,
    build(written) {
      const values = readSettings(options, written);
      const key = JSON.stringify(values);
      const profile =
        built.get(key) ??
        readYaml(source, file, (data) => buildProfile(substitute(data, values), Number(values.channel)));
      built.set(key, profile);
      return profile;
    },
  };
}

export const shippedProfiles = (): string[] =>
  readdirSync(folder).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);

/** Whether the `protocol` of an instrument is a path rather than a name. */
export const namesProfileFile = (protocol: string): boolean => /[\\/]|\.(ya?ml|json)$/i.test(protocol);

const loaded = new Map<string, ProfileFile>();

/** A shipped profile by its name, or any by its path. */
export function loadProfile(protocol: string): ProfileFile {
  const shipped = (): string =>
    findByName(
      'profile',
      protocol,
      shippedProfiles().map((name) => ({ name })),
    ).name;
  const known = loaded.get(protocol);
  if (known) return known;
  const path = namesProfileFile(protocol) ? protocol : join(folder, `${shipped()}.yaml`);
  const profile = parseProfile(readTextFile(path, { what: 'profile', maxBytes }), path);
  loaded.set(protocol, profile);
  return profile;
}
