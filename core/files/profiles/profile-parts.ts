// The parts of a profile that name points: the points themselves, conditions and commands.
import { parseValue } from '../../../protocol/scpi';
import { errorMessage, SpecError } from '../../base/errors';
import { findByName } from '../../base/nearest';
import {
  anything,
  flag,
  integer,
  list,
  number,
  optional,
  quantity,
  readEach,
  readStrictly,
  SettingError,
  text,
  under,
} from '../../measure/setting';
import { type Kind, parseUnit, trimFloatNoise } from '../../measure/unit';
import {
  type Action,
  type Assignment,
  listAssignments,
  type PointCondition,
  type ProfilePoint,
  type RawValue,
} from './profile';

export const pointSettings = {
  read: optional(text('The query. Points with the same query share one reply.')),
  write: optional(text('The command, with `$value` for the value or `$onOff` for ON or OFF.')),
  unit: text('The unit of the value. Left out, it is a plain number.', ''),
  scale: number('The value in that unit for a 1 on the wire.', 1),
  field: optional(integer('Which field of a reply with commas, from 1.', undefined, { min: 1 })),
  pattern: optional(text('A regular expression whose first group is the value, for a reply with more in it.')),
  hex: flag('The value is in hex.'),
  bit: list(
    integer('The bit of the value, from 0; or a list, with one for each channel.', undefined, { min: 0, max: 31 }),
  ),
  values: anything('A label for each value, such as `{ CV: voltage, CC: current }`.'),
  tolerance: optional(
    number(
      'How far the value that is read back may be from the one that was set. By default 0.01 or 0.1 %.',
      undefined,
      { min: 0 },
    ),
  ),
};

function compilePattern(source: string): RegExp {
  try {
    if ((new RegExp(`${source}|`).exec('')?.length ?? 0) > 1) return new RegExp(source);
  } catch (error) {
    throw new SettingError(['pattern'], `${errorMessage(error)}.`);
  }
  throw new SettingError(['pattern'], 'Put brackets around the part that is the value.');
}

const normalizeRaw = (value: unknown): RawValue => parseValue(String(value)) ?? String(value).toUpperCase();

export function readPoint(written: unknown, name: string, channel: number): ProfilePoint {
  const { unit, pattern, bit: bits, values, ...keys } = readStrictly(pointSettings, written);
  const bit = bits[bits.length > 1 ? channel - 1 : 0];
  if (!keys.read && !keys.write) throw new SpecError('Give it "read", "write" or both.');
  if (keys.scale === 0) throw new SettingError(['scale'], 'It cannot be 0.');
  if (bits.length > 0 && bit === undefined) throw new SettingError(['bit'], `It has none for channel ${channel}.`);
  const labels = [...under('values', () => readEach(values, String))];
  return {
    ...keys,
    name,
    bit,
    unit: under('unit', () => parseUnit(unit)),
    pattern: pattern === undefined ? undefined : compilePattern(pattern),
    labels: new Map(labels.map(([raw, label]) => [String(normalizeRaw(raw)), label])),
  };
}

export function findPoint(
  points: ReadonlyMap<string, ProfilePoint>,
  name: string,
  use: 'read' | 'write',
): ProfilePoint {
  const point = findByName('point', name, [...points.values()]);
  if (point[use]) return point;
  throw new SpecError(`The point "${point.name}" has no "${use}".`);
}

/** A label, or a number in the point's unit. */
function readValue(point: ProfilePoint, written: unknown): RawValue {
  if (typeof written === 'number' || typeof written === 'boolean') return trimFloatNoise(Number(written) / point.scale);
  const labelled = [...point.labels].map(([raw, name]) => ({ name, raw }));
  if (labelled.length > 0) return normalizeRaw(findByName('value', String(written), labelled).raw);
  const value = parseValue(String(written));
  if (Number.isFinite(value)) return trimFloatNoise((value as number) / point.scale);
  throw new SpecError(`${JSON.stringify(written)} is not a number. Give the point "values" to use labels.`);
}

export function readCondition(written: unknown, points: ReadonlyMap<string, ProfilePoint>): PointCondition {
  const parts = readEach(written, (wanted, name) => {
    const point = findPoint(points, name, 'read');
    const negated = typeof wanted === 'object' && wanted !== null && !Array.isArray(wanted);
    const listed = negated ? readStrictly({ not: anything('') }, wanted).not : wanted;
    return { point, negated, values: [listed].flat().map((one) => readValue(point, one)) };
  });
  if (parts.size === 0) throw new SpecError('Name a point and its value, like { output: 1 }.');
  return [...parts.values()];
}

const actionSettings = {
  set: anything(''),
  await: anything(''),
  wait: optional(quantity('time', '', undefined, { max: 60_000 })),
};

/** `argument` is the quantity that the command is given, if any: `voltage` for `$voltage`. */
export function readCommand(written: unknown, points: ReadonlyMap<string, ProfilePoint>, argument?: Kind): Action[] {
  const readAssignment = (value: unknown, name: string): Assignment => {
    const point = findPoint(points, name, 'write');
    if (!String(value).startsWith('$')) return { point, value: readValue(point, value) };
    if (value !== `$${argument}`)
      throw new SpecError(`This command has no ${value}.${argument ? ` Write $${argument}.` : ''}`);
    if (point.unit.kind !== argument) throw new SpecError(`Give the point "${point.name}" a unit of ${argument}.`);
    if (!point.write?.includes('$value'))
      throw new SpecError(`The "write" of the point "${point.name}" has no $value.`);
    return { point };
  };
  const readAction = (one: unknown): Action[] => {
    const { set, await: awaited, wait } = readStrictly(actionSettings, one);
    if (Object.keys(one as object).length !== 1) throw new SpecError('Give each item one of set, await and wait.');
    if (wait !== undefined) return [{ waitMs: wait }];
    if (awaited !== undefined) return [{ await: under('await', () => readCondition(awaited, points)) }];
    return [...under('set', () => readEach(set, readAssignment)).values()].map((assignment) => ({ set: assignment }));
  };
  if (!Array.isArray(written)) throw new SpecError('Expected a list here, like [{ set: { output: 1 } }].');
  const actions = written.flatMap((one, index) => under(String(index), () => readAction(one)));
  if (!listAssignments(actions).some(({ value }) => !argument || value === undefined))
    throw new SpecError(`It sets no point${argument ? ` to $${argument}` : ''}.`);
  return actions;
}
