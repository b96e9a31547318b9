import { type Settings, schemaOf } from '../measure/setting';
import { type Family, families } from './families';
import { linkTypes } from './link-types';
import { driveSettings, simulatorSettings } from './rig';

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

function driveSchema({ protocol, simulator }: Family): Schema {
  const links: (readonly [string, Settings])[] = linkTypes
    .filter(({ carries }) => carries === protocol.carries)
    .map(({ name, settings }) => [name, settings]);
  if (simulator) links.push(['simulator', simulatorSettings(simulator, simulator.firmwares[0] ?? '')]);
  const link = tagged(
    'type',
    'How the drive is reached.',
    links.map(([name, settings]) => [name, schemaOf(settings)]),
  );
  const schema = schemaOf({ ...protocol.options, ...driveSettings });
  return {
    ...schema,
    properties: { link, ...(schema.properties as Schema) },
    required: ['link', ...(schema.required as string[])],
  };
}

/** The JSON Schema of a rig file. rig.schema.json is a copy of it, for editors. */
export function rigSchema(): Schema {
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'drivespec rig file',
    type: 'object',
    required: ['drives'],
    additionalProperties: false,
    properties: {
      $schema: { type: 'string' },
      name: { description: "The rig's name in reports. Left out, it is the file's name.", type: ['string', 'number'] },
      drives: {
        description: 'The drives, by name. "Given a drive" takes the first.',
        type: 'object',
        minProperties: 1,
        additionalProperties: tagged(
          'protocol',
          'The protocol that the drive speaks.',
          families.map((family) => [family.name, driveSchema(family)]),
        ),
      },
    },
  };
}
