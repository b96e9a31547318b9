import Ajv from 'ajv';
import { expect, it } from 'vitest';
import { choice, flag, group, integer, list, optional, quantity, readSettings, text, toJsonSchema } from './setting';

const table = {
  path: text('The port.'),
  baud: integer('Bits a second.', 115_200, { min: 50, max: 4e6 }),
  echo: flag('Whether it echoes.', true),
  allow: list(choice('What is allowed.', ['rom-write', 'id-change'])),
  limits: group('Limits.', {
    speed: optional(quantity('speed', 'The top speed.', undefined, { above: 0 })),
    timeout: quantity('time', 'How long to wait.', '1 s'),
  }),
};

it('fills in defaults, in base units', () => {
  expect(readSettings(table, { path: 'COM3' })).toEqual({
    path: 'COM3',
    baud: 115_200,
    echo: true,
    allow: [],
    limits: { timeout: 1000 },
  });
});

it('reads what was written, false and zero included', () => {
  const written = {
    path: 3,
    baud: '0x2580',
    echo: false,
    allow: 'rom-write, ID_CHANGE',
    limits: { speed: '600 dps', timeout: '0 s' },
  };
  expect(readSettings(table, written)).toEqual({
    path: '3',
    baud: 9600,
    echo: false,
    allow: ['rom-write', 'id-change'],
    limits: { speed: 100, timeout: 0 },
  });
});

it.each([
  [{ path: undefined }, 'path: This key is missing. The port.'],
  [{ baud: 9600.5 }, 'baud: 9600.5 is not a whole number'],
  [{ baud: 49 }, 'must be at least 50'],
  [{ baud: 5e6 }, 'must be at most 4000000'],
  [{ echo: 'perhaps' }, 'echo: Unknown value'],
  [{ allow: ['rom-wirte'] }, 'Did you mean rom-write?'],
  [{ limits: { speed: '0 rpm' } }, 'limits.speed: 0 rpm is out of range: it must be above 0 rpm'],
  [{ limits: { speed: 3000 } }, 'limits.speed: "3000" has no unit'],
])('refuses %j, naming the key', (written, message) => {
  expect(() => readSettings(table, { path: 'COM3', ...written })).toThrow(message);
});

it('gives a schema that needs the required keys and takes no unknown ones', () => {
  const valid = new Ajv({ allowUnionTypes: true }).compile(toJsonSchema(table));
  const files = [{ path: 'COM3', limits: { speed: '1 rpm' } }, {}, { path: 'COM3', limits: { sped: '1 rpm' } }];
  expect(files.map((file) => valid(file))).toEqual([true, false, false]);
});
