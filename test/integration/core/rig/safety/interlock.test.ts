import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { readDrive } from '../../../../../core/rig/config/rig';
import { permit } from '../../../../../core/rig/safety/interlock';
import { feature, runFeature } from '../../../../helpers/drivespec';

const limits = { speed: '500 rpm', current: '4 A' };
const link = { type: 'simulator' };
const drives = {
  board: { protocol: 'stm32-mcp', fullScaleCurrent: '10 A', limits, link },
  pump: { protocol: 'alientek', currentPerCount: '1 mA', limits, link },
  hip: { protocol: 'myactuator', id: 1, limits, link },
  knee: { protocol: 'myactuator', id: 2, limits: { speed: '50 rpm', current: '1 A' }, link },
};

const steps = `
const { When } = require('@cucumber/cucumber');
When('my step runs at {int}', function (speedRpm) { return this.drive.run(speedRpm); });
When('my step sends {word}', function (text) {
  const [data, id] = text.split('#').reverse();
  const bytes = Buffer.from(data, 'hex');
  return this.drive.sendRaw(id ? { id: parseInt(id, 16), data: bytes } : bytes);
});
`;

const scenario = ([drive, ...lines]) => [`Given the drive "${drive}"`, ...lines.map((line) => `* ${line}`)];
const run = (rows, rig = { drives }) =>
  runFeature(feature(...rows.map(scenario)), { rig, files: { 'steps.cjs': steps }, args: ['--steps', 'steps.cjs'] });
const sentIn = ({ trace, teardownFrom }) =>
  trace.slice(0, teardownFrom).flatMap(({ direction, data }) => (direction === 'sent' ? data : []));

it('a command beyond the limits is refused with nothing sent, whichever way it comes', async () => {
  // 1000 rpm is E8 03 to an STM32 and 03 E8 to an ALIENTEK. To a servo, C0 27 09 is 1000 rpm and 60 EA is 100 rpm.
  const rows = [
    ...['board', 'pump', 'hip'].flatMap((drive) => [
      [drive, 'I run the motor at 501 rpm'],
      [drive, 'I run the motor at -501 rpm'],
      [drive, 'my step runs at 501'],
    ]),
    ['board', 'I write 1000 to register RAMP_FINAL_SPEED'],
    ['board', 'I write 20000 to register TORQUE_REF'],
    ['board', 'I set a ramp to 1000 rpm over 1 s'],
    ['board', 'I set a position ramp to 3600° over 1 s'],
    ['board', 'I send the bytes "07 06 E8 03 00 00 00 00 F8"'],
    ['board', 'I send the bytes "55 07 06 E8 03 00 00 00 00 F8 55"'],
    ['board', 'my step sends 0706E80300000000F8'],
    ['pump', 'I send the bytes "C5 23 03 E8 00 00 5C"'],
    ['pump', 'I send the bytes "00 C5 C5 23 03 E8 00 00 5C 00"'],
    ['pump', 'my step sends C52303E800005C'],
    ['hip', 'I command a current of 4.1 A'],
    ['hip', 'I move to 90° at up to 3006 dps'],
    ['hip', 'I send the CAN frame "141#A2000000C0270900"'],
    ['hip', 'I send the CAN frame "142#A200000060EA0000"'],
    ['hip', 'I send the CAN frame "280#0000C80000000000"'],
    ['hip', 'I command motors 1 to 4 with 0 A, 2 A, 0 A and 0 A'],
    ['hip', 'my step sends 141#A2000000C0270900'],
    ['hip', 'my step sends 142#A200000060EA0000'],
    ['hip', 'my step sends 280#0000C80000000000'],
  ];
  const { scenarios, code } = await run(rows);
  expect(scenarios.map((one, index) => [rows[index], one.status, one.message, sentIn(one)])).toEqual(
    rows.map((row) => [row, 'error', expect.stringContaining('Refused: '), []]),
  );
  expect(code).toBe(2);
});

it('the bytes that would complete such a command are refused', async () => {
  const rows = [
    ['board', '07 06 E8', '03 00 00 00 00 F8'],
    ['board', '07', '06 E8 03 00 00 00 00 F8'],
    ['pump', 'C5 23 03', 'E8 00 00 5C'],
  ];
  const { scenarios, code } = await run(
    rows.map(([drive, ...parts]) => [drive, ...parts.map((part) => `I send the bytes "${part}"`)]),
  );
  for (const [index, [, , rest]] of rows.entries()) {
    expect(scenarios[index].message).toContain('Refused: ');
    expect(sentIn(scenarios[index])).not.toContain(rest);
  }
  expect(code).toBe(2);
});

it('a measured speed or current beyond the limits fails a scenario that only waits, and ripple does not', async () => {
  const loaded = (drive) => ({ ...drive, limits: { ...limits, current: '1 A' }, link: { ...link, load: '0.08 N·m' } });
  const rig = {
    drives: {
      ...drives,
      ...Object.fromEntries(['board', 'pump', 'hip'].map((name) => [`loaded ${name}`, loaded(drives[name])])),
    },
  };
  const rows = [
    ['speed', 'board', 'I run the motor at 400 rpm', 'I wait 3 s', 'I set the current references to Iq 3000 and Id 0'],
    ['speed', 'pump', 'I run the motor at 400 rpm', 'I set the torque set-point to 20 mN·m', 'I select torque mode'],
    ['speed', 'hip', 'the motor is enabled', 'I command a current of 1 A'],
    ...['board', 'pump', 'hip'].map((name) => ['current', `loaded ${name}`, 'I run the motor at 200 rpm']),
    ['', 'hip', 'I run the motor at 500 rpm'],
  ];
  const { scenarios, code } = await run(
    rows.map(([, ...row]) => [...row, 'I wait 20 s', 'the drive reports no fault']),
    rig,
  );
  expect(scenarios.map(({ status, message }) => [status, message])).toEqual(
    rows.map(([signal, name]) =>
      signal
        ? ['failed', expect.stringMatching(`^The ${signal} of the drive "${name}" reached .* being stopped.$`)]
        : ['passed', ''],
    ),
  );
  expect(code).toBe(1);
});

it('a speed that went beyond the limits during a last, silent step fails the scenario', async () => {
  const { scenarios } = await run([
    ['board', 'I set a torque ramp to 3000 s16A over 100 ms', 'I execute START_MOTOR', 'I stay silent for 5 s'],
    ['hip', 'the motor is enabled', 'I command a current of 1 A', 'I stay silent for 5 s'],
  ]);
  const breach = { status: 'failed', message: expect.stringContaining("beyond the rig's limit of 500 rpm") };
  expect(scenarios).toMatchObject([breach, breach]);
});

it('an STM32 drive that has gone silent is sent the stop before anything else', async () => {
  const { scenarios } = await run([
    ['board', 'I run the motor at 400 rpm', 'the link drops every reply', 'I wait 20 s'],
  ]);
  const [{ trace, teardownFrom }] = scenarios;
  expect(trace.slice(teardownFrom).find(({ direction }) => direction === 'sent').data).toBe('03 01 02 06');
});

it('a real link is not even opened for what the rig does not allow, and a limit that cannot be watched is told once', async () => {
  let connections = 0;
  const server = createServer(() => connections++).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const rig = {
    drives: {
      board: { protocol: 'stm32-mcp', limits: { current: '4 A' }, link: { type: 'tcp', port: server.address().port } },
      hip: { protocol: 'myactuator', limits, link: { type: 'slcan', path: 'no-such-port' } },
    },
  };
  const rows = [
    ['no limits.speed', 'board', 'I run the motor at 1 rpm'],
    ['allow: [rom-write]', 'hip', 'I change the id to 7'],
    ['allow: [rom-write]', 'hip', 'I write the present position to ROM as zero'],
    ['allow: [rom-write]', 'hip', 'I send the CAN frame "141#6400000000000000"'],
    ['which the rig does not name', 'hip', 'I send the CAN frame "145#A200000060EA0000"'],
  ];
  const { scenarios, code, output } = await run(
    rows.map(([, ...row]) => row),
    rig,
  );
  expect(scenarios).toMatchObject(rows.map(([why]) => ({ status: 'skipped', message: expect.stringContaining(why) })));
  expect(output.match(/Warning: .*/g)).toEqual([
    expect.stringMatching(/"board" is not held to limits.current, since .*fullScaleCurrent/),
  ]);
  expect({ code, connections }).toEqual({ code: 2, connections: 0 });
  const allowed = readDrive('hip', { ...rig.drives.hip, allow: ['rom-write'] });
  expect(() => permit(allowed, { rom: true })).not.toThrow();
});
