import { describe, expect, it } from 'vitest';
import { activeDrives, hostDrive, rigFor, runOn, spin } from '../../../../helpers/drives/hosted-drives';
import { drivespec, feature, project } from '../../../../helpers/drivespec';

const hold = ['And the test sees "the end"', 'And I wait 10 min'];
const onDrives = (drives, args, files = {}) =>
  drivespec([...args, '--rig', 'rig.yaml'], { cwd: project({ 'rig.yaml': rigFor(drives), ...files }) });

it('the guardian puts back the settings of each family', async () => {
  const drives = {
    board: await hostDrive('stm32-mcp'),
    pump: await hostDrive('alientek'),
    servo: await hostDrive('myactuator', { allow: ['rom-write'] }),
  };
  const changes = [
    ['board', 'When I write 3000 to register SPEED_KP', 'Then register SPEED_KP reads 3000'],
    ['pump', 'When I set user variable 3 to 77', 'Then user variable 3 reads 77'],
    ['servo', 'When I set the acceleration to 4321 dps/s', 'Then the acceleration reads 4321 dps/s'],
  ];
  const steps = changes.flatMap(([name, ...rest]) => [`Given the drive "${name}"`, ...rest]);
  const sees = { 'the end': (child) => child.kill('SIGKILL') };
  const run = await runOn(drives, [[...steps, ...spin(...Object.keys(drives)), ...hold]], { sees });
  expect(run.stderr.match(/guardian has stopped/g), run.output).toHaveLength(3);
  const checks = feature(...changes.map(([name, , check]) => [`Given the drive "${name}"`, check]));
  const after = await onDrives(drives, ['run', 'a.feature'], { 'a.feature': checks });
  expect(after.stdout).toContain('3 scenarios: 3 failed');
  expect(after.stdout).toContain('to read 3000, but measured 4000');
});

it('the guardian ends torque mode and puts parameters back, but for one that was saved', async () => {
  const torqueConstant = 0.04;
  const limits = { speed: '3000 rpm' };
  const drives = {
    board: await hostDrive('stm32-mcp', { torqueConstant, fullScaleCurrent: '10 A', limits }),
    pump: await hostDrive('alientek', { limits }),
    servo: await hostDrive('myactuator', { torqueConstant, limits, allow: ['rom-write'], dialect: 'v4' }),
  };
  const set = (name, value) => `When I set the parameter "${name}" to ${value}`;
  const steps = [
    ['Given the drive "servo"', set('speed Kp', 0.5), 'And I save the parameters', set('speed Ki', 0.02)],
    'When I command a torque of 12 mNm',
    ['Given the drive "board"', set('SPEED_KP', 3000), 'When I command a torque of 3 mNm'],
    ['Given the drive "pump"', set('PID 2 P', 5), 'When I command a torque of 3 mNm'],
    'And the test sees "turning"',
  ].flat();
  const run = await runOn(drives, [[...steps, ...hold]], { sees: { 'the end': (child) => child.kill('SIGKILL') } });
  expect(run.stderr.match(/guardian has stopped/g), run.output).toHaveLength(3);
  expect(await activeDrives(drives, 200)).toEqual([]);
  const is = (name, value) => `Then the parameter "${name}" is exactly ${value}`;
  const checks = feature(
    ['Given the drive "servo"', is('speed Kp', 0.5), is('speed Ki', 1 / 64)],
    ['Given the drive "board"', is('SPEED_KP', 4000), is('CONTROL_MODE', 1)],
    // A bare run command would speed the motor up again, had the torque been left.
    [
      'Given the drive "pump"',
      is('PID 2 P', 0),
      'When I send the run command',
      'Then the speed stays between -6 rpm and 6 rpm for 500 ms',
    ],
  );
  const after = await onDrives(drives, ['run', 'a.feature'], { 'a.feature': checks });
  expect(after.stdout).toContain('3 scenarios: 3 passed');
});

describe('a runner that does not run', () => {
  it('is woken if it is suspended, and ends with its reports', async () => {
    const board = await hostDrive('stm32-mcp');
    const run = await runOn({ board }, [[...spin('board'), ...hold]], {
      sees: { 'the end': (child) => child.kill('SIGSTOP') },
    });
    expect([run.code, run.run?.verdict], run.output).toEqual([148, 'aborted']);
    expect(await activeDrives({ board }, 200)).toEqual([]);
  });

  it('is killed if it hangs for longer than the watchdog, and the guardian says why', async () => {
    const board = await hostDrive('stm32-mcp', { watchdog: '3 s' });
    const run = await runOn({ board }, [[...spin('board'), 'And a step never returns']]);
    expect(run.stderr).toContain(
      'It hung for 3 s (watchdog) while a motor could turn, and was killed. Its guardian has stopped',
    );
    expect(await activeDrives({ board }, 200)).toEqual([]);
  });
});

describe('a sensorless drive with no tachometer', () => {
  const sensorless = () =>
    hostDrive('stm32-mcp', { firmware: 'mcsdk-5.4', limits: { speed: '2000 rpm' }, coastTime: '3 s' });

  it("is at rest when the next scenario starts, though the drive's own speed is 0 long before", async () => {
    const board = await sensorless();
    const speeds = [];
    const steps = [
      'Given a drive',
      'And the test sees "the start"',
      'When I run the motor at 1800 rpm',
      'Then the speed reaches above 1700 rpm within 20 s',
    ];
    const run = await runOn({ board }, [steps, steps], {
      sees: { 'the start': () => speeds.push(board.motor().speedRpm) },
    });
    expect([run.code, speeds, board.motor().speedRpm], run.output).toEqual([0, [0, 0], 0]);
    expect(run.stdout).toContain('Rest was not observed');
  });

  it('that has tripped is not said by the doctor to be turning', async () => {
    const board = await sensorless();
    const sees = { 'a trip': () => Object.assign(board.motor().conditions, { supplyV: 6 }) };
    const run = await runOn(
      { board },
      [
        [
          ...spin('board'),
          'And I wait 1 s',
          'And the test sees "a trip"',
          'Then the speed stays above 100 rpm for 2 s',
        ],
      ],
      { sees },
    );
    expect([run.code, run.scenarios[0].message]).toEqual([1, expect.stringContaining('under-voltage')]);
    const { stdout } = await onDrives({ board }, ['doctor']);
    expect(stdout).not.toContain('TURNING');
    for (const advice of ['reports under-voltage', 'coastTime', 'watchdog']) expect(stdout).toContain(advice);
  });
});
