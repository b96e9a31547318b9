import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromHex, toHex } from '../bytes';
import { parseCanFrame } from '../can';
import { commands } from './commands';
import { createDecoder } from './decoder';
import { fieldBounds } from './fields';
import * as codec from './messages';
import { decodeErrors, dialects } from './names';

const vectors = require('../../test/vectors/myactuator.json');

const decodeAll = (frames, dialect = undefined) => {
  const decoder = createDecoder({ dialect });
  return [...frames.flatMap((frame) => decoder.push(frame)), ...decoder.end()];
};
const decodeLog = (...lines) => decodeAll(lines.map(parseCanFrame));

/** The decoder's name for each figure of a vector. */
const keys = {
  accelDpsPerS: 'acceleration',
  angleDeg: 'angle',
  shaftAngleDeg: 'angle',
  temperatureC: 'temperature',
  mosTemperatureC: 'mosfetTemperature',
  voltageV: 'voltage',
  currentA: 'current',
  speedDps: 'speed',
  maxSpeedDps: 'maxSpeed',
  powerW: 'power',
  uptimeMs: 'uptime',
  versionDate: 'date',
  timeoutMs: 'timeout',
  intervalMs: 'interval',
  maxTorquePct: 'maxTorque',
  feedforwardPct: 'feedforward',
  motorId: 'id',
  newId: 'value',
  function: 'index',
  text: 'model',
};
const same = /^(encoder.*|phase.|errors|brakeReleased|mode|model|(current|speed|position)K[pi])$/;

function figuresOf({ meaning, data }, dialect) {
  const keyOf = (key) => {
    if (key === 'positionKp' && dialect === 'v2') return 'gain';
    if (key === 'value') return data.startsWith('20') ? 'value' : 'gain';
    if (key === 'index') return dialect === 'v2' ? undefined : key;
    return keys[key] ?? (same.test(key) ? key : undefined);
  };
  return Object.fromEntries(
    Object.entries(meaning).flatMap(([key, value]) => (keyOf(key) ? [[keyOf(key), value]] : [])),
  );
}

// Left out: motion mode, which is not covered, and the id frames of one library, which no manual has.
const cases = vectors
  .filter(({ id, data, appliesToV24 }) => id !== '0x401' && (appliesToV24 || id === '0x300' || !data.startsWith('79')))
  .flatMap((vector) =>
    dialects
      .filter((dialect) =>
        dialect === 'v2'
          ? vector.appliesToV24
          : vector.generation.includes(dialect.toUpperCase()) &&
            (vector.id === '0x300' || !vector.data.startsWith('79')),
      )
      .map((dialect) => [vector.name, dialect, vector]),
  );

test.each(cases)('the vector "%s" decodes and encodes on %s', (_, dialect, vector) => {
  const isReply = vector.direction === 'reply';
  const frame = { id: Number((dialect === 'v2' && vector.meaning.idOnV24) || vector.id), data: fromHex(vector.data) };
  const [found] = createDecoder({ dialect }).push(frame, isReply ? 'from-drive' : 'to-drive');
  expect(found.name).not.toBe('unknown');
  expect(found.direction).toBe(isReply ? 'from-drive' : 'to-drive');
  expect(found.values).toMatchObject(
    vector.meaning.error ? { refused: 'unsafe mode switch' } : figuresOf(vector, dialect),
  );
  const command = codec.requireCommand(dialect, found.name);
  if (found.values.model) return;
  const motor = frame.id & 0x3f || 1;
  const again = isReply
    ? codec.encodeReply(dialect, command, motor, codec.decodeReply(command, frame.data))
    : codec.encodeRequest(command, motor, codec.decodeRequest(command, frame.data));
  expect(toHex(again.data)).toBe(vector.data);
  if (frame.id !== codec.groupCanId) expect(again.id).toBe(frame.id);
});

test.each(vectors.filter(({ meaning, direction }) => meaning.computedV24Reading?.currentA && direction === 'reply'))(
  'V2 reads the bytes of "$name" in its own scale',
  ({ data, meaning: { computedV24Reading: wanted } }) => {
    const { current, encoder } = codec.decodeReply(codec.decodeCommand('v2', fromHex(data)), fromHex(data));
    expect(current).toBeCloseTo(wanted.currentA, 4);
    expect(encoder).toBe(wanted.encoder);
  },
);

test('V2 has the 47 command bytes of its manual', () => {
  const listed = `303132333435363738393A3B3C3D3E3F404142436061626364707172737677787980818892 9A9C9DA1A2A4A8B1B2B3`;
  const codes = [...new Set(commands.v2.map(({ code }) => code))].sort((a, b) => a - b);
  expect(codes).toEqual([...fromHex(listed)]);
  expect(codes).toHaveLength(47);
});

test('four torques count 2000 for 32 A', () => {
  expect(toHex(codec.encodeFourTorques([1.6, -1.6, 0, 32]).data)).toBe('64 00 9C FF 00 00 D0 07');
});

test.each([
  ['torque', { current: 32.1 }],
  ['write speed Kp to RAM', { gain: 128 }],
  ['write speed Kp to RAM', { gain: -0.1 }],
  ['write acceleration', { acceleration: 10_001 }],
  ['move to', { maxSpeed: 65_536 }],
  ['speed', { speed: Number.NaN }],
  ['write id', { id: 33 }],
])('%s refuses %o, rather than wrap it', (name, values) => {
  expect(() => codec.encodeRequest(codec.requireCommand('v2', name), 1, values)).toThrow(/cannot be .* Use /);
});

test.each([
  ['v2', 0x00f4, ['motor ROM protection']],
  ['v2', 0x1006, ['stall', 'low voltage', 'motor overheat']],
  ['v2', 0x8000, ['error 0x8000']],
  ['v4', 0x00c0, ['power overrun', 'calibration write']],
] as const)('on %s the error word %d is %o', (dialect, word, names) => {
  expect(decodeErrors(dialect, word).map(({ name }) => name)).toEqual(names);
});

test('a log with no directions is paired by order, and a reply to 0x73 needs no command byte', () => {
  const found = decodeLog(
    '141#8000000000000000',
    '142#7300640000100000',
    '141#8000000000000000',
    '142#9A00640000100000',
  );
  expect(found.map(({ name, direction }) => `${name} ${direction}`)).toEqual([
    'off to-drive',
    'feedforward to-drive',
    'off from-drive',
    'feedforward from-drive',
  ]);
  expect(found[3].values).toEqual({ motor: 2, current: 1.54, speed: 100, encoder: 4096 });
});

test('a reply on 0x240 + id shows that the request before it was not V2', () => {
  const [request] = decodeLog('141#A100000064000000', '241#A1326400F4012D00');
  expect(request.values.current).toBe(1);
  expect(decodeLog('141#A100000064000000')[0].values.current).toBe(1.6);
});

test('any traffic gives one result a frame, in order, that JSON can hold', () => {
  const frame = fc.record({
    id: fc.oneof(fc.constantFrom(0x141, 0x160, 0x241, 0x280, 0x300), fc.nat(0x7ff)),
    data: fc.oneof(fc.uint8Array({ minLength: 8, maxLength: 8 }), fc.uint8Array({ maxLength: 8 })),
    extended: fc.constantFrom(false, false, false, true),
  });
  const property = fc.property(
    fc.array(frame, { maxLength: 150, size: 'max' }),
    fc.constantFrom(undefined, ...dialects),
    (frames, dialect) => {
      const found = decodeAll(frames, dialect);
      expect(found.map(({ message }) => message)).toEqual(frames);
      expect(JSON.stringify(found.map(({ values }) => values))).not.toContain('null');
    },
  );
  fc.assert(property, { seed: 3, numRuns: 100 });
});

test('whole exchanges decode to what was asked, whatever the values', () => {
  const exchange = fc.tuple(fc.nat(), fc.integer({ min: 1, max: 32 }), fc.double({ min: 0, max: 1, noNaN: true }));
  const valuesOf = (fields, share) =>
    Object.fromEntries(
      Object.entries(fields).map(([name, field]) => {
        const [low, high] = fieldBounds(field as never);
        return [name, low + (high - low) * share];
      }),
    );
  const property = fc.property(fc.constantFrom(...dialects), fc.array(exchange), (dialect, picks) => {
    const asked = picks.map(([pick]) => commands[dialect][pick % commands[dialect].length]);
    const frames = picks.flatMap(([, id, share], at) => [
      codec.encodeRequest(asked[at], id, valuesOf(asked[at].request, share)),
      codec.encodeReply(dialect, asked[at], id, {
        ...valuesOf(asked[at].reply, share),
        ...(asked[at].flag && { id: 0x241 }),
      }),
    ]);
    expect(decodeAll(frames, dialect).map(({ name, direction }) => [name, direction])).toEqual(
      asked.flatMap(({ name }) => [
        [name, 'to-drive'],
        [name, 'from-drive'],
      ]),
    );
  });
  fc.assert(property, { seed: 3, numRuns: 200 });
});

const decodeData = (...texts) => decodeLog(...texts.map((text) => `141#${text.padEnd(16, '0')}`));

test('a request that is repeated for want of a reply is not decoded as a reading of zero', () => {
  const directions = decodeData('9A', '9A', '9A1E0001F0', '80', '80').map(({ direction }) => direction);
  expect(directions).toEqual(['to-drive', 'to-drive', 'from-drive', 'to-drive', 'from-drive']);
});

test('a refused ROM write is told from the copy of a gain with the same bytes', () => {
  const [, refused, , copied] = decodeData('3C000000000040', '3C0000000000F0', '3C0000000000F0', '3C0000000000F0');
  expect([refused.values.refused, copied.values.gain]).toEqual(['gain ROM protection', 0.9375]);
});
