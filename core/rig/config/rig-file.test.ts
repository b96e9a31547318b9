import { expect, test } from 'vitest';
import { SpecError } from '../../base/errors';
import { parseRig } from './rig-file';

const rig = `name: bench
drives:
  spindle:
    protocol: stm32-mcp
    link: { type: serial, path: /dev/ttyUSB0 }
    limits: { speed: 50 rps }
  2:
    protocol: stm32-mcp
    link:
      type: simulator
      firmware: mcsdk-5.4
      defects: [accepts-bad-checksum]
`;

test('a rig keeps the order of its drives, and gets its defaults and base units', () => {
  expect(parseRig(rig, 'rig.yaml')).toMatchObject({
    name: 'bench',
    drives: [
      {
        name: 'spindle',
        limits: { speed: 3000 },
        sampleIntervalMs: 20,
        link: { simulated: false, latencyMs: 20, settings: { baud: 115200 } },
      },
      { name: '2', link: { simulated: true, latencyMs: 0, firmware: 'mcsdk-5.4', defects: ['accepts-bad-checksum'] } },
    ],
  });
});

test('choices may be in any letter case', () => {
  const shouted = rig.replace(/stm32-mcp|serial|simulator|mcsdk|accepts-bad-checksum/g, (word) => word.toUpperCase());
  // As JSON, since each reading makes functions of its own for the instruments.
  const read = (text) => JSON.parse(JSON.stringify(parseRig(text, 'rig.yaml')));
  expect(read(shouted)).toEqual(read(rig));
});

test('JSON is read too, and a rig with no name takes that of its file', () => {
  const json = JSON.stringify(
    { drives: { a: { protocol: 'stm32-mcp', link: { type: 'tcp', port: 4001 } } } },
    null,
    '\t',
  );
  expect(parseRig(json, 'rigs/line 3.json')).toMatchObject({
    name: 'line 3',
    drives: [{ link: { address: '127.0.0.1:4001' } }],
  });
});

test.each([
  ['limits:', 'limts:', /^rig\.yaml:6: .*Unknown key "limts"\. Did you mean limits\?/],
  ['path:', 'paht:', /^rig\.yaml:5: .*Did you mean path\?/],
  ['firmware:', 'frimware:', /^rig\.yaml:11: .*Did you mean firmware\?/],
  ['drives:', 'drive:', /^rig\.yaml:2: .*Did you mean drives\?/],
  ['protocol:', 'protocl:', /^rig\.yaml:4: .*Did you mean protocol\?/],
  ['type: serial', 'typ: serial', /^rig\.yaml:5: .*Did you mean type\?/],
  ['stm32-mcp', 'stm32', /^rig\.yaml:4: .*Did you mean stm32-mcp\?/],
  ['mcsdk-5.4', 'mcsdk-5.5', /^rig\.yaml:11: .*Did you mean mcsdk-5\.4\?/],
  ['accepts-bad-checksum', 'accept-bad-checksum', /^rig\.yaml:12: .*Did you mean accepts-bad-checksum\?/],
  ['50 rps', '50 V', /^rig\.yaml:6: .*"50 V" is a voltage, but a speed is needed/],
  ['50 rps', '3000', /^rig\.yaml:6: .*has no unit/],
  ['50 rps', '-5 rpm', /^rig\.yaml:6: .*must be above 0 rpm/],
  [', path: /dev/ttyUSB0', '', /^rig\.yaml:5: .*"path" is missing/],
  ['  2:', '  spindle:', /^rig\.yaml:7: .*unique/],
  ['    limits', '\tlimits', /^rig\.yaml:6: This is not valid YAML/],
  [
    /link:\n.*/s,
    'link: { type: serial, path: /dev/ttyUSB0 }',
    /^rig\.yaml:9: .*"spindle" is on \/dev\/ttyUSB0 already/,
  ],
  [/.*/s, '', /^rig\.yaml:1: Expected keys and values/],
])('%s written as %j is refused with its line and the fix', (right, wrong, message) => {
  const read = () => parseRig(rig.replace(right, wrong), 'rig.yaml');
  expect(read).toThrow(SpecError);
  expect(read).toThrow(message);
});
