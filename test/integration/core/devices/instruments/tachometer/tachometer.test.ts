import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseRig } from '../../../../../../core/rig/config/rig-file';
import { drivespec, feature, root, runFeature } from '../../../../../helpers/drivespec';

const agrees = 'Then the speed agrees with the tachometer within 1 %';
const run = (drive, rpm) => [`Given the drive "${drive}"`, `When I run the motor at ${rpm} rpm`, 'And I wait 5 s'];
const outcomes = ({ scenarios }) => scenarios.map(({ status, message }) => `${status} ${message ?? ''}`.trim());
const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const simulator = { type: 'simulator' };
const families = ['stm32-mcp', 'alientek', 'myactuator'];

test('a drive that reads 5 % high is caught on every family in both directions, and a healthy one is not', async () => {
  const drives = Object.fromEntries(
    families.flatMap((protocol) => [
      [protocol, { protocol, link: simulator }],
      [`bad ${protocol}`, { protocol, link: { ...simulator, defects: ['speed-reads-high'] } }],
    ]),
  );
  const cases = Object.keys(drives).flatMap((name) => [900, -900].map((rpm) => ({ name, rpm })));
  const ran = await runFeature(feature(...cases.map(({ name, rpm }) => [...run(name, rpm), agrees])), {
    rig: { drives },
  });
  const expected = cases.map(({ name }) =>
    name.startsWith('bad') ? /^failed .* reads (4\.9|5)[\d.]* % high/ : /^passed$/,
  );
  expect(outcomes(ran)).toEqual(like(...expected));
});

test('the simulated sprocket measures slow, geared, rough and stopped shafts', async () => {
  const servo = { protocol: 'myactuator', link: simulator };
  const drives = {
    servo,
    geared: { ...servo, gearRatio: 6, tachometer: { gearRatio: 6, teeth: 25 } },
    wrapping: { ...servo, tachometer: { clock: '20 MHz', prescaler: 4, teeth: 25 } },
    rough: { ...servo, tachometer: { teeth: 36, missingTeeth: 1, source: { uneven: '30 %' } } },
    toothwise: { ...servo, tachometer: { teeth: 12, wholeTurns: false, source: { uneven: '30 %' } } },
  };
  const stays = (rpm) => `Then the tachometer speed stays at ${rpm} rpm ± 1 % for 2 s`;
  const text = feature(
    [...run('servo', 2), stays(2)],
    [...run('servo', 3000), stays(3000), 'And the speed agrees with the tachometer within 5 rpm'],
    [...run('geared', 100), stays(100), agrees],
    [...run('wrapping', 30), stays(30)],
    [...run('rough', 300), stays(300)],
    [
      ...run('servo', 300),
      stays(300),
      'When I stop the motor',
      'And I wait 10 s',
      'Then the tachometer speed stays at exactly 0 rpm for 1 s',
    ],
    [...run('toothwise', 300), stays(300)],
    ['Given a drive', agrees],
    [...run('servo', 300), agrees, 'Given a sprocket with 3 teeth'],
  );
  expect(outcomes(await runFeature(text, { rig: { drives } }))).toEqual(
    like(
      ...Array(6).fill(/^passed$/),
      /^failed Expected the tachometer speed/,
      /^failed .* run the motor first/,
      /^error .*sprocket is in use/,
    ),
  );
});

const values = Array.from({ length: 100 }, (_, tooth) => (tooth * 10_000) % 65_536).join('\n');

test('a file is played as the tachometer until it runs out, and a drive with none skips', async () => {
  const tachometer = { clock: '1 MHz', teeth: 4, source: { type: 'file', path: 'values.txt' } };
  const drives = {
    played: { protocol: 'stm32-mcp', link: simulator, tachometer },
    bare: { protocol: 'stm32-mcp', link: { type: 'serial', path: 'no-such-port' } },
  };
  const stays = (time) => ['Given a drive', `Then the tachometer speed stays at 1500 rpm ± 0.01 % for ${time}`];
  const text = feature(stays('500 ms'), stays('2 s'), ['Given the drive "bare"', agrees]);
  const ran = await runFeature(text, {
    args: ['--rig', 'rigs/a.json'],
    files: { 'rigs/a.json': { drives }, 'rigs/values.txt': values },
  });
  expect(outcomes(ran)).toEqual(like(/^passed$/, /^error .*ran out after 990 ms/, /^skipped .*needs a tachometer/));
});

test('a capture that is missing beside its feature file is found before anything runs', async () => {
  const text = feature([
    ...run('stm32-mcp', 600),
    'Given a sprocket with 4 teeth',
    'When I load the capture "values.txt"',
  ]);
  const ran = await runFeature('', { paths: ['specs'], files: { 'specs/a.feature': text, 'values.txt': values } });
  expect(ran.output).toContain(`${join('specs', 'values.txt')}: it does not exist`);
  expect(ran.scenarios.flatMap(({ trace }) => trace ?? [])).toEqual([]);
  expect(ran.code).toBe(2);
});

test('drivespec speed reads a capture file', async () => {
  const file = join(root, 'features/tachometer/spin-up.vcd');
  const { stdout } = await drivespec(['speed', file, '--channel', 'tach', '--teeth', '4']);
  expect(stdout).toMatch(
    /Edges +9\n.*120 ms\nAverage speed +1000 rpm\nMinimum speed +500 rpm\nMaximum speed +1500 rpm/,
  );
});

test.each([
  [{ clock: '1 MHz', teeth: 4 }, 'no simulated sprocket'],
  [{ teeth: 4, source: { type: 'tcp', port: 2 } }, 'tachometer.clock: This key is missing'],
  [{ source: { type: 'tcp', port: 1 } }, 'a link of its own'],
  [{ source: { type: 'tcp', port: 2, baud: 9600 } }, 'source.baud: A source of type tcp takes only'],
  [{ teeth: 4, missingTeeth: 4, source: { type: 'file', path: 'a' } }, 'fewer than the 4 teeth'],
  [{ teth: 4 }, 'Did you mean teeth?'],
])('the rig file refuses the tachometer %j', (tachometer, message) => {
  const drives = { a: { protocol: 'stm32-mcp', link: { type: 'tcp', port: 1 }, tachometer } };
  expect(() => parseRig(JSON.stringify({ drives }), 'rig.json')).toThrow(message);
});
