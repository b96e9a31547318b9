import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encode } from 'iconv-lite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { drivespec, feature, project } from '../../test/helpers/drivespec';
import { readRange } from '../measure/limits/limits';
import { describeRange, measure } from '../measure/range';
import { loadLimits, parseLimits } from './limits-file';

const header = 'measurement,variant,low,high,unit';
const table = (...rows) => [header, ...rows].join('\n');
const bounds = async (text, name = 'x', variant = undefined) => {
  const { low, high, unit } = (await parseLimits(text, 'l.csv', variant)).rangeFor(name);
  return [low, high, unit.symbol];
};

test.each([
  ['commas', table('x,,1.5,26,V')],
  ['semicolons and decimal commas', 'measurement;variant;low;high;unit\nx;;1,5;26;V'],
  ['tabs', 'measurement\tvariant\tlow\thigh\tunit\nx\t\t1,5\t26\tV'],
  ['a stated delimiter', 'sep=;\nmeasurement;variant;low;high;unit\nx;;1,5;26;V'],
  ['quoted cells', '"measurement","variant","low","high","unit"\n"x","","1,5","26","V"'],
  ['any case and order', 'Unit,HIGH,Low,Measurement\nv,26,1.5,X'],
  ['other headings', 'Name,Min,Max,Units\nx,1.5,26,V'],
  ['a title and empty rows', `Limits, rev. "B,,,\n,,,,\n\n${table(',,,,', 'Electrical,,,,', 'x,,1.5,26,V', '')}`],
  ['extra columns and trailing delimiters', `${header},note,,\nx,,1.5,26,V,"two\nlines, ""quoted""",,,,`],
  ['spaces around cells', `${header.replaceAll(',', ' , ')}\n x , , 1.5\u00a0, 26 , V`],
  ['a repeated header', table('y,,1,2,V', header, 'x,,1.5,26,V')],
  [
    'titles and comments with numbers',
    `Rev,3,2030-01-02,,\nx and y at 24 V, 25 °C\n${table('# x,,1,2,V', '"Part 2, 24 V"', '# see: name, low, high, unit', 'x,,1.5,26,V')}`,
  ],
  ['a title that names a measurement', `X limits 24 V\n${table('x,,1.5,26,V')}`],
  ['sections with numbers', table('X at 24 V,,,,', '"Speed checks at 500, 1000, 1500, 2000 rpm",,,,', 'x,,1.5,26,V')],
  ['test conditions', table('"X, 24 V, 25 °C, rev 3"', 'Tested at 24 V 25 °C 900 rpm', 'x,,1.5,26,V', 'y,24V,1,2,V')],
  ['a footer', table('x,,1.5,26,V', '"Approved by J. Smith, QA, March 3, 2025",,,,', 'Saved 10:30:15')],
  ['a list in a note', `${header},notes\nx,,1.5,26,V,"See ECO-12.\nTested on units 1, 2, 3, 4"`],
  ['a name that is wrapped', table('"y\nx",,1,2,V', 'x,,1.5,26,V')],
  ['cells formatted with their unit', table('x,,1.5 V,2.60E+01,V')],
])('a table with %s is read', async (_, text) => {
  expect(await bounds(text)).toEqual([1.5, 26, 'V']);
});

test.each(['utf-8', 'utf-16le', 'utf-16be', 'windows-1252'])('a file in %s is read', async (encoding) => {
  const limitsFile = join(project(), 'l.csv');
  writeFileSync(limitsFile, encode(`${header}\r\nKühler,,-5,45,°C\r\n`, encoding, { addBOM: true }));
  expect((await loadLimits({ limitsFile })).rangeFor('kühler')).toMatchObject({ low: -5, unit: { symbol: '°C' } });
});

test.each([
  [';', '1,500', '', 1.5],
  [',', '"1,500"', '', 1500],
  [',', '1.500', '', 1.5],
  [';', '1.500', '0,5', 1500],
  [';', '1.500', '0.5', 1.5],
  ['\t', '1,500', '0,5', 1.5],
  ['\t', '1,500', '0.5', 1500],
  [';', '1.500,5', '', 1500.5],
  ['\t', '1,500', '', undefined],
  [';', '1.500', '', undefined],
  [';', '1,500', '0.5', undefined],
  [',', '"1,500"', '"0,5"', 1.5],
])('between %j, %s beside "%s" is %s', async (delimiter, high, low, value) => {
  const reading = bounds(`${header.replaceAll(',', delimiter)}\n${['x', '', low, high, 'A'].join(delimiter)}`);
  if (value === undefined) await expect(reading).rejects.toThrow(/^l\.csv:2: .* is ambiguous: write 1500 or 1.5/);
  else expect((await reading)[1]).toBe(value);
});

test('a variant takes its own row, and else the default', async () => {
  const text = table('x,48V,45,51,V', 'x,,22,26,V', 'y,,,3,A');
  expect(await bounds(text)).toEqual([22, 26, 'V']);
  expect(await bounds(text, 'x', '48v')).toEqual([45, 51, 'V']);
  expect(await bounds(text, 'y', '48V')).toEqual([undefined, 3, 'A']);
});

test.each([
  [table('x,,1,2,V', '', 'X ,,1,3,V'), /^l\.csv:4: Duplicate limit.*l\.csv:2/],
  [`Title\n${header},note\ny,,1,2,V,"a\nb"\nx,,3,2,V`, /^l\.csv:5: .*low \(3\) above its high \(2\)/],
  [table('x,,1,2,V', 'x,B,1,2,A'), /^l\.csv:3: .*one kind of unit/],
  [table('x,,1,2,furlong'), /^l\.csv:2: Unknown unit/],
  [table('x,,1,2,¡æ'), /^l\.csv:2: Unknown unit.*CSV UTF-8/],
  [table('x,,5-,9,V'), /^l\.csv:2: "5-" is not a number/],
  [table('x,,,,V'), /^l\.csv:2: .*neither/],
  [table('x,,#REF!,2,V'), /^l\.csv:2: "#REF!" is not a number/],
  [table('x,,1 mA,2,A'), /^l\.csv:2: .*not in the row's unit/],
  [table('x,,1,5,2,5,V'), /^l\.csv:2: .*more cells/],
  [table('x,,1,2,V', ',B,1,2,V'), /^l\.csv:3: .*names no measurement/],
  [table('x,,"1,2,V'), /^l\.csv:2: .*quotes/],
  [`${header},marginal high\nx,,1,2,V,3`, /^l\.csv:2: The marginal band/],
  ['measurement,low,hihg,unit\nx,1,2,V', /^l\.csv:1: Unknown column "hihg"/],
  ['measurement,low,top,unit\nx,1,2,V', /^l\.csv:1: .*no column "high"/],
  [`${header},low\nx,,1,2,V,0`, /^l\.csv:1: Two columns/],
  [header, /^l\.csv:1: There are no limits/],
  ['', /^l\.csv:1: There is no header/],
  [table('xx,,1,2,V'), /l\.csv: Unknown limit "x"/],
  [table('x,B,1,2,V'), /missing for the default variant.*B \(l\.csv:2\)/],
])('the mistake in %j is named with its place', async (text, message) => {
  await expect(bounds(text)).rejects.toThrow(message);
});

test('a variant is the same however it is spaced', async () => {
  const text = table('x,,22,26,V', 'x,48 V,45,51,V', 'y,48V,1,2,V');
  expect(await bounds(text, 'x', '48V')).toEqual([45, 51, 'V']);
  await expect(bounds(`${text}\nx,48V,1,2,V`)).rejects.toThrow('Duplicate');
});

test.each([
  ['bus voltage', 'bus volatge'],
  ['no-load current', 'no load current'],
])('a variant does not take the default for "%s" when it has a row for "%s"', async (name, slip) => {
  const text = table(`${name},,22,26,V`, `${slip},48V,45,51,V`);
  await expect(bounds(text, name, '48V')).rejects.toThrow(`l.csv:3: "${slip}" for the variant 48V looks like a typo`);
  expect(await bounds(text, name)).toEqual([22, 26, 'V']);
});

test.each([
  ['rail 1', 'rail 2'],
  ['phase A', 'phase B'],
  ['drop cw', 'drop ccw'],
])('"%s" takes the default beside a variant\'s own "%s"', async (name, sibling) => {
  expect(await bounds(table(`${name},,22,26,V`, `${sibling},48V,45,51,V`), name, '48V')).toEqual([22, 26, 'V']);
});

test.each([
  ['full-width commas', table('x,,22,26,V', 'x，48V，45，51，V'), 3],
  ['semicolons', table('x,,22,26,V', 'x;48V;45;51;V'), 3],
  ['tabs', table('x,,22,26,V', 'x\t48V\t45\t51\tV,,,,'), 3],
  ['spaces', table('x,,22,26,V', 'x 48V 45 51 V'), 3],
  ['colons', table('x,,22,26,V', 'x:48V:45:51:V'), 3],
  ['semicolons and decimal commas', table('x,,22,26,V', '"z;48V;45,5;51,5;V"'), 3],
  ['semicolons and a unit that is unknown', table('x,,22,26,V', 'x;48V;45;51;Vdc'), 3],
  ['semicolons and units in its cells', table('x,,22,26,V', 'xx;48V;45 V;51 V'), 3],
  ['spaces and one limit', table('x,,22,26,V', 'x 48V 45 V'), 3],
  ['spaces and a mistyped name', table('x,,22,26,V', 'xx 48 V 45 51 V'), 3],
  ['its variant after its name', table('x,,22,26,V', 'x 48V,,45,51,V'), 3],
  ['its variant in brackets', table('x,,22,26,V', 'x (48 VDC),,45,51,V'), 3],
  ['its variant before its name', table('x,,22,26,V', '48V x,,45,51,V'), 3],
  ['its name and variant swapped', table('x,,22,26,V', '48V,x,45,51,V'), 3],
  ['quotes around the whole row', table('x,,22,26,V', '"x,48V,45,51,V"'), 3],
  ['one other separator after the name', table('x,,22,26,V', 'x，48V,,45,51,V'), 3],
  ['a note whose quote swallows it', `${header},note\nx,,22,26,V,"see\nx,48V,45,51,V,3"`, 3],
  ['only a number', table('x,,22,26,V', ',,45,,'), 3],
  ['its place above the header', `x,48V,45,51,V\n${table('x,,22,26,V')}`, 1],
  ['a second header in another order', table('x,,,26,V', 'measurement,variant,high,low,unit', 'x,48V,45,,V'), 3],
  ['a second header with more columns', `measurement,low,high,unit\nz,1,2,V\n${table('x,,22,26,V')}`, 3],
])('a row with %s is refused', async (_, text, line) => {
  await expect(bounds(`${text}\ny,48V,1,2,V`, 'x', '48V')).rejects.toThrow(`l.csv:${line}: `);
});

const withVariants = (chosen, other) => table('x,,22,26,V', `x,"${other}",45,51,V`, `y,${chosen},1,2,V`);

test.each([
  ...['48', '48-V', '48V.', '48VV', '48VDC', '48 Volt', '4BV', 'V48', '36V/48V'].map((other) => ['48V', other]),
  ...['48.0V', 'DC48V', '048V', '36V+48V', '36V 48V', '48 V 60 V', '36-48V', '48/60V'].map((other) => ['48V', other]),
  ['24VAC', 'AC 24V'],
  ['Compact', 'Comapct'],
])('the variant %s does not take the default beside a row for "%s"', async (chosen, other) => {
  await expect(bounds(withVariants(chosen, other), 'x', chosen)).rejects.toThrow(/^l\.csv:3: .*looks like a typo/);
  expect(await bounds(`${withVariants(chosen, other)}\nx,${chosen},3,4,V`, 'x', chosen)).toEqual([3, 4, 'V']);
});

test.each([
  ['48V', '24V'],
  ['48V', '42V'],
  ['48V', '4.8V'],
  ['48V', '48V-B'],
  ['PN-012', 'PN-021'],
  ['48V', '48V 500W'],
  ['24VDC', '24VAC'],
  ['BLDC', 'BLAC'],
  ['v1.1', 'v1.10'],
  ['M1', 'M1A'],
  ['rev A', 'rev B'],
])('the variant %s takes the default beside a row for %s', async (chosen, other) => {
  expect(await bounds(withVariants(chosen, other), 'x', chosen)).toEqual([22, 26, 'V']);
});

test.each([
  [['bus voltage'], 2],
  [['bus voltage 48V'], 0],
  [['bus voltage', 'bus voltage 48V'], 0],
])('beside a row "bus voltage 48V", a spec that asks for %j exits with %i', async (names, code) => {
  const cwd = project({
    'l.csv': table('bus voltage,,20,30,V', 'bus voltage 48V,,20,50,V', 'y,48V,1,2,V'),
    'a.feature': feature(
      ...names.map((name) => ['Given a drive', `Then the bus voltage is within the limits for "${name}"`]),
    ),
  });
  expect((await drivespec(['run', 'a.feature', '--limits', 'l.csv', '--variant', '48V'], { cwd })).code).toBe(code);
});

test('twice as many variants take twice the work', async () => {
  // Every name is normalised before it is compared, so that counts the work with no clock.
  const normalize = vi.spyOn(String.prototype, 'normalize');
  onTestFinished(() => normalize.mockRestore());
  const work = async (count) => {
    normalize.mockClear();
    await bounds(table(...Array.from({ length: count }, (_, index) => `x,v${index},1,2,V`)), 'x', 'v0');
    return normalize.mock.calls.length;
  };
  expect((await work(200)) / (await work(100))).toBeLessThan(2.2);
});

test('a variant that no row has is refused', async () => {
  await expect(bounds(table('x,48V,1,2,V'), 'x', '84V')).rejects.toThrow('l.csv: Unknown variant "84V"');
  await expect(loadLimits({ variant: '48V' })).rejects.toThrow('--limits');
});

test("a measurement takes the limit's name and unit, and is marginal between the band and the limit", async () => {
  const limits = await parseLimits(`${header},marginal low,marginal high\nIdle,,,90,mA,20,80`, 'l.csv');
  const range = readRange('within the limits for "idle"', limits);
  expect(describeRange(range)).toBe('within the limits for "Idle" (at most 90 mA)');
  expect(measure('current', 0.08, range)).toEqual({ name: 'Idle', value: 80, unit: 'mA', high: 90, pass: true });
  const judged = [0.01, 0.09, 0.091].map((amps) => measure('current', amps, range));
  expect(judged.map(({ pass, marginal }) => [pass, marginal])).toEqual([
    [true, true],
    [true, true],
    [false, undefined],
  ]);
});
