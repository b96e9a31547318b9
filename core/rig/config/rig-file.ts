import { dirname, parse as parsePath } from 'node:path';
import Ajv, { type ErrorObject } from 'ajv';
import { distance } from 'fastest-levenshtein';
import { foldName, nearest, unknownName } from '../../base/nearest';
import { readRigInstruments, withProfilePaths } from '../../devices/rig-instrument';
import { readTextFile } from '../../files/text-file';
import { readYaml } from '../../files/yaml';
import { readSettings, SettingError, under, type Written } from '../../measure/setting';
import { requireConsistentBench } from './bench';
import { builtInFamily, type DriveFamily, familyNames } from './families';
import { benchKey, mapInstruments } from './instruments';
import { findFamily, type Rig, readDrive, requireDistinct, watchdogSetting } from './rig';
import { rigSchema } from './schema';
import { namesFile, withDriverPath } from './user-family';

const maxBytes = 1024 * 1024;

interface WrittenRig {
  readonly name?: string | number;
  readonly watchdog?: unknown;
  readonly instruments?: Record<string, Written>;
  readonly drives: Record<string, Record<string, unknown>>;
}

const typeNames: Readonly<Record<string, string>> = {
  object: 'keys and values',
  array: 'a list, like [a, b]',
  integer: 'a whole number',
  boolean: 'true or false',
};

function splitInstancePath(instancePath: string): string[] {
  return instancePath
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** Gives a choice such as `SERIAL` the spelling that the schema has. Says whether that was what the error is about. */
function correctCase(rig: unknown, { keyword, instancePath, params, data }: ErrorObject): boolean {
  if (keyword !== 'enum' || typeof data !== 'string') return false;
  const meant = (params.allowedValues as unknown[]).find((name) => foldName(String(name)) === foldName(data));
  const path = splitInstancePath(instancePath);
  const parent = path.slice(0, -1).reduce((node, key) => Reflect.get(node, key), rig as object);
  return meant !== undefined && Reflect.set(parent, path.at(-1) ?? '', meant);
}

function explain({ keyword, instancePath, params, parentSchema, data, message }: ErrorObject): SettingError {
  const path = splitInstancePath(instancePath);
  const [type = ''] = [params.type].flat();
  const reasons: Record<string, () => string> = {
    additionalProperties: () =>
      unknownName('key', params.additionalProperty, Object.keys(parentSchema?.properties ?? {})),
    required: () => `The key "${params.missingProperty}" is missing.`,
    enum: () => unknownName('value', String(data), params.allowedValues),
    minProperties: () => 'Name at least one drive.',
    type: () =>
      `Expected ${typeNames[type] ?? 'a single value'} here, but found ${JSON.stringify(data ?? undefined)?.slice(0, 60) ?? 'nothing'}.`,
  };
  // While `protocol` or `type` is missing, the schema cannot tell which other keys are unknown.
  const mistyped = keyword === 'required' && nearest(params.missingProperty, Object.keys(data as object));
  if (
    mistyped &&
    distance(mistyped.toLowerCase(), params.missingProperty) <= 2 &&
    !(mistyped in (parentSchema?.properties ?? {}))
  ) {
    return new SettingError([...path, mistyped], unknownName('key', mistyped, [params.missingProperty]));
  }
  if (keyword === 'additionalProperties') path.push(params.additionalProperty);
  return new SettingError(path, reasons[keyword]?.() ?? `The value ${message}.`);
}

/** Loads the families that the rig names, whose options the schema needs, and makes the paths of drivers absolute. */
function loadFamilies(data: unknown, file: string): DriveFamily[] {
  const drives = (data as Partial<WrittenRig> | null)?.drives ?? {};
  return Object.entries(drives).flatMap(([name, drive]) => {
    if (!namesFile(drive?.protocol))
      return familyNames.filter((known) => foldName(known) === foldName(String(drive?.protocol))).map(builtInFamily);
    const written = withDriverPath(drive, file);
    drives[name] = written;
    return under('drives', () => under(name, () => findFamily(written.protocol)));
  });
}

/** Every key in a value, at any depth. An alias may lead back to its own anchor. */
function listKeys(data: unknown): Set<string> {
  const nodes = new Set([Object(data)]);
  for (const node of nodes)
    for (const part of Object.values(node)) if (part && typeof part === 'object') nodes.add(part);
  return new Set([...nodes].flatMap((node) => Object.keys(node)));
}

/** The schema without the rules for keys that the file does not have, which would take most of the time to compile. */
function pruneSchema(schema: object, data: unknown): object {
  const written = listKeys(data);
  // A driver's option of that name would be taken for the keyword.
  if (written.has('properties')) return schema;
  const prune = (properties: object): object =>
    Object.fromEntries(Object.entries(properties).map(([key, rule]) => [key, written.has(key) ? rule : true]));
  return JSON.parse(JSON.stringify(schema, (key, value) => (key === 'properties' ? prune(value) : value)));
}

function validate(data: unknown, used: readonly DriveFamily[]): asserts data is WrittenRig {
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    strict: false,
    validateSchema: false,
    meta: false,
    code: { optimize: false },
  });
  const check = ajv.compile(pruneSchema({ ...rigSchema(used), $schema: undefined }, data));
  // A corrected protocol or link type brings its own keys, and their choices, into view.
  do {
    if (check(data)) return;
  } while (check.errors?.filter((error) => correctCase(data, error)).length);
  // A mistyped key is also a missing one. The mistyped one has the line and the suggestion.
  const errors = check.errors ?? [];
  throw explain(errors.find(({ keyword }) => keyword === 'additionalProperties') ?? (errors[0] as ErrorObject));
}

/** `file` names the text in messages. JSON is read as the YAML that it is. */
export function parseRig(text: string, file: string): Rig {
  return readYaml(text, file, (data, offsetOf) => {
    validate(data, loadFamilies(data, file));
    // An object would put a drive named "2" before one named "spindle", and the first drive is the default.
    const names = Object.keys(data.drives).sort((a, b) => offsetOf(['drives', a]) - offsetOf(['drives', b]));
    const { watchdog } = data;
    const shared = watchdog === undefined ? {} : { watchdog };
    readSettings({ watchdog: watchdogSetting }, shared);
    const bench = withProfilePaths(data.instruments ?? {}, dirname(file));
    const instruments = under('instruments', () => readRigInstruments(bench));
    const complete = (drive: Written): Written => ({
      ...mapInstruments({ ...shared, ...drive }, (type, written) => type.resolvePaths?.(written, dirname(file))),
      ...(instruments.length > 0 && { [benchKey]: bench }),
    });
    const drives = names.map((name) =>
      under('drives', () => under(name, () => readDrive(name, complete(data.drives[name] as Written)))),
    );
    requireDistinct(drives);
    requireConsistentBench(drives, instruments);
    return { name: String(data.name ?? parsePath(file).name), drives, instruments };
  });
}

export function readRigFile(path: string): Rig {
  return parseRig(readTextFile(path, { what: 'rig file', maxBytes }), path);
}
