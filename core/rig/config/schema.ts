import { instrumentLinkTypes, rigInstrumentSettings } from '../../devices/rig-instrument';
import { linkTypes } from '../../link/link-types';
import { type Settings, toJsonSchema } from '../../measure/setting';
import { builtInFamilies, type DriveFamily, familyNames } from './families';
import { driveSettings, simulatorSettings, watchdogSetting, yieldingSettings } from './rig';
import { driverFilePattern } from './user-family';

type Schema = Record<string, unknown>;

/** A mapping whose key `tag` says which of several schemas applies. */
function tagged(tag: string, description: string, cases: readonly (readonly [string, Schema])[]): Schema {
  return {
    type: 'object',
    required: [tag],
    properties: { [tag]: { description, enum: cases.map(([name]) => name) } },
    allOf: cases.map(([name, schema]) => ({
      if: { required: [tag], properties: { [tag]: { const: name } } },
      // biome-ignore lint/suspicious/noThenProperty: JSON Schema's own keyword.
      then: { ...schema, properties: { [tag]: true, ...(schema.properties as Schema) } },
    })),
  };
}

function driveSchema(family: Partial<DriveFamily>): Schema {
  const { simulator } = family;
  const links: (readonly [string, Settings])[] = linkTypes
    .filter(({ carries }) => carries === (family.carries ?? carries))
    .map(({ name, settings }) => [name, settings]);
  if (simulator) links.push(['simulator', simulatorSettings(simulator, simulator.firmwares[0] ?? '')]);
  const link = tagged(
    'type',
    'How the drive is reached.',
    links.map(([name, settings]) => [name, toJsonSchema(settings)]),
  );
  const schema = toJsonSchema({ ...yieldingSettings, ...family.options, ...driveSettings });
  return {
    ...schema,
    properties: { link, ...(schema.properties as Schema) },
    required: ['link', ...(schema.required as string[])],
  };
}

/** Its other keys are its profile's options, which the reader checks. */
function instrumentSchema(): Schema {
  const links = [...instrumentLinkTypes, { name: 'simulator', settings: {} }];
  const link = tagged(
    'type',
    'How the instrument is reached.',
    links.map(({ name, settings }) => [name, toJsonSchema(settings)]),
  );
  const { properties } = toJsonSchema(rigInstrumentSettings);
  return { type: 'object', required: ['protocol', 'link'], properties: { link, ...(properties as Schema) } };
}

/** An editor cannot load a user's driver, so it takes any key that might be one of its options. */
function withAnyDriver(drive: Schema): Schema {
  const { description, enum: names } = (drive.properties as { protocol: Schema }).protocol;
  const file = { type: 'string', pattern: driverFilePattern };
  const own = {
    if: { required: ['protocol'], properties: { protocol: file } },
    // biome-ignore lint/suspicious/noThenProperty: JSON Schema's own keyword.
    then: { ...driveSchema({}), additionalProperties: true },
  };
  return {
    ...drive,
    properties: { protocol: { description, anyOf: [{ enum: names }, file] } },
    allOf: [...(drive.allOf as Schema[]), own],
  };
}

/** The JSON Schema of a rig file that uses only these families. With none given it is rig.schema.json. */
export function rigSchema(used?: readonly DriveFamily[]): Schema {
  const cases = new Map<string, Schema>(familyNames.map((name) => [name, {}]));
  for (const family of new Set(used ?? builtInFamilies())) cases.set(family.file ?? family.name, driveSchema(family));
  const drive = tagged('protocol', 'The protocol that the drive speaks, or the path of your own driver.', [...cases]);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'drivespec rig file',
    type: 'object',
    required: ['drives'],
    additionalProperties: false,
    properties: {
      $schema: { type: 'string' },
      name: { description: "The rig's name in reports. Left out, it is the file's name.", type: ['string', 'number'] },
      watchdog: { ...watchdogSetting.schema, description: `For every drive. ${watchdogSetting.about}` },
      instruments: {
        description: 'The supplies, loads, meters and switches, by name.',
        type: 'object',
        additionalProperties: instrumentSchema(),
      },
      drives: {
        description: 'The drives, by name. "Given a drive" takes the first.',
        type: 'object',
        minProperties: 1,
        additionalProperties: used ? drive : withAnyDriver(drive),
      },
    },
  };
}
