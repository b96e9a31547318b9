import { expect, test } from 'vitest';
import { drivespec, feature, project } from '../../../helpers/drivespec';

async function mutate(text, args = [], files = {}) {
  const cwd = project({ 'a.feature': text, ...files });
  return { cwd, ...(await drivespec(['mutate', 'a.feature', ...args], { cwd })) };
}

const defectsIn = ({ stdout }) => JSON.parse(stdout).defects;
const namesOf = (defects) => defects.map(({ name }) => name);
const readsStatus = ['Given an STM32 drive', 'Then register STATUS reads IDLE'];
const stops = (family) => [
  `Given an ${family} drive`,
  'And I run the motor at 300 rpm',
  'And I wait 1 s',
  'When I stop the motor',
  'Then the motor stops within 5 s',
];

test('a spec that only reads STATUS misses nearly all, and meets only the defects of its firmware', async () => {
  const ended = await mutate(feature(readsStatus), ['--json']);
  const defects = defectsIn(ended);
  expect(ended.code).toBe(1);
  expect(defects.filter(({ caught }) => !caught).length).toBeGreaterThan(defects.length * 0.9);
  expect(defects).toContainEqual(expect.objectContaining({ name: 'no-receive-timeout', caught: false, by: [] }));
  expect(namesOf(defects)).not.toContain('dead-watchdog');
  const real = ['Given an STM32 drive with the firmware "mcsdk-5.4"', readsStatus[1]];
  const onReal = namesOf(defectsIn(await mutate(feature(real), ['--json'])));
  expect(namesOf(defects).filter((name) => !onReal.includes(name))).toEqual([
    'early-receive-timeout',
    'late-receive-timeout',
    'loses-early-start',
    'no-receive-timeout',
  ]);
});

test('a defect has to be caught on each protocol, and a failed safe stop catches nothing', async () => {
  const neverStops = stops('STM32').slice(0, 3);
  const { code, stdout } = await mutate(feature(stops('ALIENTEK'), neverStops), ['--defect', 'ignores-stop']);
  expect(stdout).toMatch(/Caught:\n✓ ignores-stop +alientek +1 +a.feature:2\n\nSurvived:\n✗ ignores-stop +stm32-mcp /);
  expect([code, stdout]).toEqual([1, expect.stringContaining('1 defect: 0 caught, 1 survived')]);
});

test.each([
  ['fails on a healthy drive', ['Given a drive', 'Then the speed is above 5 rpm'], [], 1, 'a.feature:2'],
  ['has a mistake', ['Given a drive', 'Then all is well'], [], 2, 'is undefined'],
  ['is skipped', ['Given the drive "absent"'], [], 2, 'Nothing ran'],
  ['uses no drive', ['When I wait 1 s'], [], 2, 'No defect applies'],
  ['cannot meet the defect named', readsStatus, ['--defect', 'dead-watchdog'], 2, 'changes nothing'],
  ['comes with a mistyped defect', readsStatus, ['--defect', 'ignores-stpo'], 2, 'Did you mean ignores-stop?'],
])('a spec that %s gets no verdict on defects', async (_, steps, args, exit, said) => {
  const { code, stdout, stderr } = await mutate(feature(steps), ['--json', ...args]);
  expect([code, stdout, stderr]).toEqual([exit, '', expect.stringContaining(said)]);
});
