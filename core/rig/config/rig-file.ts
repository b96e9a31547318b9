import { dirname, parse as parsePath } from 'node:path';
import Ajv, { type ErrorObject } from 'ajv';
import { distance } from 'fastest-levenshtein';
import { type Document, isMap, isSeq, type Node } from 'yaml';
import { errorMessage, SpecError } from '../../base/errors';
import { foldName, nearest, unknownName } from '../../base/nearest';
import { readTextFile } from '../../files/text-file';
import { readSettings, SettingError, under, type Written } from '../../measure/setting';
import { builtInFamily, type DriveFamily, familyNames } from './families';
import { mapInstruments } from './instruments';
import { findFamily, type Rig, readDrive, requireDistinct, watchdogSetting } from './rig';
import { parseYaml } from './rig-yaml';
import { rigSchema } from './schema';
import { namesFile, withDriverPath } from './user-family';

const maxBytes = 1024 * 1024;
const maxAliasCount = 1000;

interface WrittenRig {
  readonly name?: string | number;
  readonly watchdog?: unknown;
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

function validate(data: unknown, used: readonly DriveFamily[]): asserts data is WrittenRig {
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    strict: false,
    validateSchema: false,
    meta: false,
    code: { optimize: false },
  });
  const check = ajv.compile({ ...rigSchema(used), $schema: undefined });
  // A corrected protocol or link type brings its own keys, and their choices, into view.
  do {
    if (check(data)) return;
  } while (check.errors?.filter((error) => correctCase(data, error)).length);
  // A mistyped key is also a missing one. The mistyped one has the line and the suggestion.
  const errors = check.errors ?? [];
  throw explain(errors.find(({ keyword }) => keyword === 'additionalProperties') ?? (errors[0] as ErrorObject));
}

/** Where the deepest part of `path` that the file has begins. */
function findOffset(document: Document, path: readonly string[]): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path) {
    const pair = isMap(node) ? node.items.find((item) => String(item.key) === key) : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    offset = ((pair?.key ?? node) as Node | undefined)?.range?.[0] ?? offset;
  }
  return offset;
}

/** `file` names the text in messages. JSON is read as the YAML that it is. */
export function parseRig(text: string, file: string): Rig {
  const { document, at } = parseYaml(text, file);
  try {
    const data: unknown = document.toJS({ maxAliasCount });
    validate(data, loadFamilies(data, file));
    // An object would put a drive named "2" before one named "spindle", and the first drive is the default.
    const names = Object.keys(data.drives).sort(
      (a, b) => findOffset(document, ['drives', a]) - findOffset(document, ['drives', b]),
    );
    const { watchdog } = data;
    const shared = watchdog === undefined ? {} : { watchdog };
    readSettings({ watchdog: watchdogSetting }, shared);
    const withPaths = (drive: Written): Written =>
      mapInstruments(drive, (type, written) => type.resolvePaths?.(written, dirname(file)));
    const drives = names.map((name) =>
      under('drives', () => under(name, () => readDrive(name, withPaths({ ...shared, ...data.drives[name] })))),
    );
    requireDistinct(drives);
    return { name: String(data.name ?? parsePath(file).name), drives };
  } catch (error) {
    if (!(error instanceof SettingError)) throw new SpecError(errorMessage(error), { location: { file } });
    throw new SpecError(error.path.length > 0 ? error.message : error.problem, {
      location: at(findOffset(document, error.path)),
    });
  }
}

export function readRigFile(path: string): Rig {
  return parseRig(readTextFile(path, { what: 'rig file', maxBytes }), path);
}
