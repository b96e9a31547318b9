import { expect, test } from 'vitest';
import { feature, runFeature } from '../../helpers/drivespec';

const rigOf = (drive = {}) => ({
  name: 'bench',
  drives: { hip: { protocol: 'myactuator', link: { type: 'simulator' }, ...drive } },
});
const run = (steps, drive = {}) => runFeature(feature(['Given a MyActuator drive', ...steps]), { rig: rigOf(drive) });

test.each([
  ['When I move to 90° at up to 200 rpm', /beyond the limit of 100 rpm/],
  ['When I move to 90° at up to 0 rpm', /0 means no limit/],
  ['When I command a current of 6 A', /beyond the limit of 5 A/],
  ['When I command motors 1 to 4 with 6 A, 0 A, 0 A and 0 A', /beyond the limit of 5 A/],
  ['When I send the CAN frame "141#A200000040420F00"', /beyond the limit of 100 rpm/],
  ['When I write position Kp 200 to RAM', /cannot be 200/],
  ['When I change the id to 33', /Use 1 to 32/],
  ['Then the acceleration reads 5 V', /an acceleration is needed/],
])('"%s" is refused before the run', async (step, message) => {
  const { code, output, scenarios } = await run([step], { limits: { speed: '100 rpm', current: '5 A' } });
  expect(output).toMatch(message);
  expect(scenarios[0].trace ?? []).toEqual([]);
  expect(code).toBe(2);
});

test.each([
  [['When I command a speed of 60 rpm'], /"unsafe mode switch".*no step checked/],
  [['When I write speed Kp 0.25 to RAM', 'Then speed Kp reads 0.2500001'], /Expected the speed Kp/],
  [['When the supply drops to 15 V', 'And I wait 1 s', 'And I run the motor at 60 rpm'], /reports under-voltage/],
  [['Given the motor is enabled', 'When I command a current of 2 A', 'And I wait 5 s'], /beyond the rig's limit/],
])('%o fails', async (steps, message) => {
  const { code, output } = await run(steps, { limits: { speed: '100 rpm' } });
  expect(output).toMatch(message);
  expect(code).toBe(1);
});

test('a sentence that the dialect lacks skips, and says why', async () => {
  const { scenarios } = await run(['When I move to encoder count 0 with a feedforward of 10 dps'], { dialect: 'v4' });
  expect(scenarios).toMatchObject([{ status: 'skipped', message: expect.stringContaining('dialect v4') }]);
});

test('a raw frame on 0x280 is refused on a bus of mixed dialects, from either side', async () => {
  const rig = rigOf();
  Object.assign(rig.drives, { knee: { ...rig.drives.hip, id: 9, dialect: 'v4' } });
  const from = (id) => [`Given the MyActuator drive with id ${id}`, 'When I send the CAN frame "280#8000000000000000"'];
  const { code, scenarios } = await runFeature(feature(from(1), from(9)), { rig });
  const refused = { message: expect.stringContaining('this bus has both') };
  expect([code, scenarios]).toMatchObject([2, [refused, refused]]);
});
