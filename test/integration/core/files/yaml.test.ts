import { describe, expect, test } from 'vitest';
import { parseRig } from '../../../../core/rig/config/rig-file';

describe('a rig file', () => {
  const path = '/dev/Prüfstand nº 1 – a’s';
  const yaml = `name: 1.10\ndrives:\n  nº 1:\n    protocol: "stm32-mcp"\n    link: { type: serial, path: "${path}" }\n    limits: { current: 1.5 A, speed: 3000 rpm }\n`;
  const json = JSON.stringify(
    {
      name: '1.10',
      drives: {
        'nº 1': {
          protocol: 'stm32-mcp',
          link: { type: 'serial', path },
          limits: { current: '1,5 A', speed: '3000 RPM' },
        },
      },
    },
    null,
    '\t',
  );

  test.each([
    ['a decimal comma in braces', yaml.replace('1.5', '1,5')],
    ['smart quotes', yaml.replace(/"(.*)"/g, '“$1”')],
    ['no-break spaces', yaml.replace(/^ +|(?<=[:,{]) | (?=A|rpm|})/gm, (spaces) => '\u00a0'.repeat(spaces.length))],
    ['a dash for a hyphen', yaml.replace('32-', '32–')],
    ['JSON with tabs', json],
    ['JSON with smart quotes', json.replace(/"([^"]*)"/g, '“$1”')],
  ])('is read with %s, and its names and paths are kept', (_, text) => {
    expect(parseRig(text, 'rig')).toMatchObject({
      name: '1.10',
      drives: [{ name: 'nº 1', link: { settings: { path } }, limits: { current: 1.5, speed: 3000 } }],
    });
  });

  const aliases = Array.from({ length: 20 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`).join('\n');
  test.each([
    ['1,500 rpm', yaml.replace('3000', '1,500'), /rig:6: .*write 1500 or 1\.5/],
    ['the wrong kind of unit', yaml.replace('1.5 A', '1.5 V'), /rig:6: .*is a voltage/],
    ['deep brackets', '['.repeat(500_000), /rig:1: .*nested more than 64/],
    ['deep lists', '- '.repeat(500_000), /nested more than 64/],
    ['a long value', `name: ${'a '.repeat(400_000)}`, /more than 4096 characters/],
    ['a flood of keys', 'a: 1\n'.repeat(200_000), /more than 100000 YAML tokens/],
    ['aliases that multiply', `a0: &a0 x\n${aliases}`, /alias/],
  ])('with %s is refused', (_, text, message) => {
    expect(() => parseRig(text, 'rig')).toThrow(message);
  });
});
