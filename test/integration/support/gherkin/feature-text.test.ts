import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parseFeature } from '../../../../support/gherkin/features';
import { feature, runFeature } from '../../../helpers/drivespec';
import { silentRig } from '../../../helpers/reports/outputs';

const clean = `Feature: Saved
  Scenario Outline: Holds
    Given an STM32 drive
    When I send the bytes "02 01 02 05"
    Then the drive answers with the bytes "F0 01 00 F1"
    And register STATUS reads IDLE
    When I run the motor at <speed>
    Then the speed reaches <speed> ± 2.5 % within 8 s
    And the temperature is below 60 °C

    Examples:
      | speed     |
      | -1500 rpm |
`;
const eachStep = (change) => clean.replace(/^ {4}(Given|When|Then|And) .*/gm, change);

const saved = {
  'UTF-8 with a mark': `\ufeff${clean}`,
  'UTF-16': iconv.encode(clean, 'utf-16le', { addBOM: true }),
  'UTF-16, big-endian with no mark': iconv.encode(clean, 'utf-16be'),
  'Windows-1252': iconv.encode(clean.replace(/"(.*)"/g, '“$1”').replace('-', '–'), 'windows-1252'),
  'UTF-8 with a line of Windows-1252': Buffer.concat([Buffer.from(clean), Buffer.from('# 60 °C', 'latin1')]),
  CRLF: clean.replaceAll('\n', '\r\n'),
  'German quotes': clean.replace(/"(.*)"/g, '„$1“'),
  'single quotes': clean.replace(/"(.*)"/g, '‘$1’'),
  'no-break spaces': clean.replaceAll(' ', '\u00a0'),
  tabs: clean.replaceAll(' ', '\t'),
  'double spaces': clean.replaceAll(' ', '  '),
  signs: clean.replace('-', '−').replace('°C', '℃').replace('rpm', 'RPM').replace('±', '+/-'),
  numbers: clean.replace('2.5', '2,5').replace('1500', '1\u202f500'),
  bytes: clean.replace('02 01 02 05', '0x02, 0x01, 0x02, 0x05').replace('F0 01 00 F1', 'f0,01,00,f1'),
  'lower case': clean.toLowerCase(),
  'upper case': clean.toUpperCase(),
  'full stops': eachStep('$&.'),
  'Prüfstand – 電機 nº 1/a’s': clean,
};

test('a feature gives the same measurements however it was saved', async () => {
  const files = Object.fromEntries(Object.entries(saved).map(([name, text]) => [`${name}.feature`, text]));
  const { run, output } = await runFeature(clean, { files, paths: ['test.feature', ...Object.keys(files)] });
  const [first, ...others] = run.scenarios;
  expect(first?.measurements, output).toMatchObject([
    { value: 0 },
    { low: -1537.5, high: -1462.5 },
    { name: 'time to speed' },
    { high: 60 },
  ]);
  expect(others.map(({ uri, message, measurements }) => [uri, message, measurements])).toEqual(
    Object.keys(files).map((uri) => [uri, '', first.measurements]),
  );
});

test('names and quoted paths stay as written, while tables and doc strings are tidied', () => {
  const name = 'Motor nº 1 – “Léa’s”（左）';
  const text = `Feature: f\nScenario: ${name}\nGiven “nº\u00a01 – a’s  b.csv”\n|−5\u00a0℃|\nAnd b\n“““\n−5 ℃\n”””\n`;
  expect(parseFeature(text, 'f')[0].pickle).toMatchObject({
    name,
    steps: [
      { text: '"nº 1 – a’s  b.csv"', argument: { dataTable: { rows: [{ cells: [{ value: '-5 °C' }] }] } } },
      { argument: { docString: { content: '-5 °C' } } },
    ],
  });
});

test('a description may begin its lines with the words of steps', async () => {
  const prose = 'When the supply is good\nand the drive is too\n';
  const text = `Feature: f\n${prose}Scenario: s\nIt idles,\nand so on.\nGiven a drive\nThen the drive reports no fault\n`;
  expect((await runFeature(text)).code).toBe(0);
});

const mistakes = [
  ['the speed is below 5 V', /is a voltage.*rpm/],
  ['the speed is below 5 rmp', /Did you mean rpm/],
  ['the sped is below 5 rpm', /nearest/],
  ['I run the motor at 1,500 rpm', /write 1500 or 1\.5/],
  ['I wait 5', /no unit.*ms/],
  ['register STATSU reads 0', /Did you mean STATUS/],
  ['register STATUS reads IDEL', /Did you mean IDLE/],
  ['I write 70000 to register SPEED_KP', /70000.*(65535|32767)/],
  ['I write 1.5 to register SPEED_KP', /1\.5.*whole/],
  ['I set a ramp to 100 rpm over 70 s', /65535/],
  ['I send the bytes "02 100"', /not a byte/],
];

test.each(['a drive', 'the drive "absent"'])(
  'after "Given %s", each mistake is found before any connection',
  async (drive) => {
    const { rig, sockets } = await silentRig();
    const text = feature(...mistakes.map(([step]) => [`Given ${drive}`, `Then ${step}`]), 'Given a drive');
    const { code, run } = await runFeature(text, { rig });
    for (const [index, [, advice]] of mistakes.entries()) {
      expect(run.scenarios[index].message).toMatch(advice);
      expect(run.scenarios[index].message).toContain(`test.feature:${4 + 3 * index}: `);
    }
    expect([code, run.scenarios.at(-1).status, sockets.length]).toEqual([2, 'skipped', 0]);
  },
);

const outline = (steps, rows) => `Feature: f\nScenario Outline: o\n${steps}\nExamples:\n${rows}`;

test.each([
  ['a long line', feature(`Given ${' '.repeat(1e6)}a`), /f:3: .*longer than 10000/],
  ['too many steps', outline('Given <a>\n'.repeat(2000), '|a|\n'.repeat(2000)), /f:2: .*1000000 steps/],
  [
    'too much text',
    outline(`Given ${'<a>'.repeat(3000)}`, `|a|\n${`|${'x'.repeat(9000)}|\n`.repeat(9)}`),
    /characters/,
  ],
  ['cells that multiply', outline('Given <a>', '|a|b|\n|<b><b>|x|'), /f:6: A cell names a column/],
  ['a repeated column', outline('Given <a>', '|a|a|\n|1|2|'), /f:5: Two columns/],
])('a feature with %s is refused', (_, text, message) => {
  expect(() => parseFeature(text, 'f')).toThrow(message);
});
