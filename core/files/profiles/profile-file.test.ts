import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../package-files';
import { parseProfile, shippedProfiles } from './profile-file';

const source = (name) => readFileSync(join(packageRoot, 'profiles', `${name}.yaml`), 'utf8');
const supply = source('simulated-supply');

test('each profile of a real instrument says that it is untried', () => {
  const real = shippedProfiles().filter((name) => !name.startsWith('simulated'));
  expect(real).toHaveLength(8);
  expect(real.filter((name) => !source(name).includes('not tried on the instrument'))).toEqual([]);
});

test.each([
  ['role: supply', 'role: suply', /:4: role: .*Did you mean supply/],
  ['identity: "drivespec,supply"', 'identity: "*"', /:5: identity: Say how the reply/],
  ['identity: "drivespec,supply"', 'identiti: x', /:5: identiti: Unknown key "identiti". Did you mean identity/],
  [
    'read: "VOLT?", unit: V',
    'read: "VOLT?", unit: A',
    /commands.setVoltage.0.set.voltage set-point: Give the point .* a unit of voltage/,
  ],
  ['read: "VOLT?", ', '', /:7: points.voltage set-point: Give it "read"/],
  ['"VOLT $value"', '"VOLT 24"', /has no \$value/],
  ['"VOLT $value"', '"VOLT$chan $value"', /\$chan is not known/],
  ['"MEAS:VOLT?",', '"MEAS:VOLT?", pattern: "V.*",', /:10: points.voltage.pattern: Put brackets/],
  ['"MEAS:VOLT?",', '"MEAS:VOLT?", pattern: "(",', /points.voltage.pattern: Invalid regular/],
  ['supply voltage: voltage,', 'supply voltage: current,', /signals.supply voltage: .* needs a unit of voltage/],
  ['supply voltage: voltage,', 'supply voltage: voltge,', /Unknown point "voltge". Did you mean voltage/],
  ['$current', '$voltage', /This command has no \$voltage. Write \$current/],
  ['  off:\n    - set: { output: 0 }\n', '', /needs the command "off"/],
  ['  off: { output: 0 }\n', '', /needs the rows "on" and "off"/],
  ['on: { output: 1 }', 'on: { output: lit }', /state.on.output: "lit" is not a number/],
  ['- set: { output: 0 }', '- set: { output: 1 }', /commands.off: It sends the same as "on"/],
  ['OUTP $value', 'OUTP ON', /commands.off: It sends the same as "on": OUTP ON/],
  ['off: { output: 0 }', 'off: { output: 1 }', /state.off: It is the same as "on"/],
  ['role: supply', 'role: supply\nchannels: 2', /channels: Nothing picks the channel/],
  ['setVoltage:', 'setVolts:', /Did you mean setVoltage/],
])('a profile with %j written as %j is refused', (right, wrong, message) => {
  expect(supply).toContain(right);
  expect(() => parseProfile(supply.replace(right, wrong), 'psu.yaml').build({})).toThrow(message);
});

test.each(['', '[]', 'a text'])('%j is no profile', (text) =>
  expect(() => parseProfile(text, 'psu.yaml').build({})).toThrow(/^psu.yaml/),
);
