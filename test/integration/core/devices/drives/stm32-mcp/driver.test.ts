import { describe, expect, it } from 'vitest';
import { feature, runFeature } from '../../../../../helpers/drivespec';

const given = 'Given an STM32 drive';
const sent = (lines) => lines.filter(({ direction }) => direction === 'sent').map(({ meaning }) => meaning);

async function passing(firmware, scenarios, options = {}) {
  const rig = { drives: { board: { protocol: 'stm32-mcp', link: { type: 'simulator', firmware }, ...options } } };
  const run = await runFeature(feature(...scenarios.map((steps) => [given, ...steps])), { rig });
  expect(run.code, run.output).toBe(0);
  expect(run.scenarios.map(({ status }) => status)).toEqual(scenarios.map(() => 'passed'));
  return run.scenarios;
}

describe('on real firmware the driver', () => {
  it('reads 6 rpm steps, ASCII version digits and 2-byte ids', () =>
    passing('mcsdk-5.4', [
      ['When I set a ramp to -1000 rpm over 0 ms', 'Then register RAMP_FINAL_SPEED reads -996 rpm'],
      ['Then the board info gives version "5.4.5"'],
      ['When I request register CTRBDID', 'Then the drive answers ACK with 2 bytes', 'And register CTRBDID reads 0'],
    ]));

  it('starts a motor that has just been stopped, although a bare START is lost then', () => {
    const stopped = ['When I run the motor at 900 rpm', 'And I wait 4 s', 'And I stop the motor'];
    return passing('mcsdk-5.4', [
      [...stopped, 'And I execute START_MOTOR', 'And I wait 1 s', 'Then register STATUS reads IDLE for 3 s'],
      [...stopped, 'And I run the motor at 900 rpm', 'Then register STATUS reads RUN within 8 s'],
    ]);
  });

  it('stops a motor at any point of its first alignment, although a bare STOP is lost then', () => {
    const startedFor = (ms) => ['When I run the motor at 900 rpm', `And I wait ${ms} ms`];
    const stays = ['And I stop the motor', 'And I wait 500 ms', 'Then register STATUS reads IDLE for 3 s'];
    return passing('mcsdk-5.4-encoder', [
      [...startedFor(800), 'And I execute STOP_MOTOR', 'Then register STATUS reads RUN within 2 s'],
      ...[0, 300, 690, 800, 1090, 1100, 1120].map((ms) => [...startedFor(ms), ...stays]),
      // These are left to the teardown, which fails the run unless it can confirm the stop.
      ...[0, 300, 800].map((ms) => [...startedFor(ms), 'Then the drive reports no fault']),
    ]);
  });

  it.each([
    ['a start', '03 01 01 05'],
    ['a write whose checksum is zero', '01 03 05 FF F7 00'],
    ['a write that zeros would complete', '01 04 05 FF F6 00 00'],
    ['a ramp', '07 06 DC 05 00 00 F4 01 E4'],
    ['the longest frame', `01 7F 05${' 00'.repeat(127)}`],
  ])('realigns from every position of %s without completing it', (_, frame) => {
    const bytes = frame.split(' ');
    const cutOff = bytes.slice(1).map((_, index) => bytes.slice(0, index + 1).join(' '));
    const unharmed = [
      'Then register STATUS reads IDLE',
      'And register SPEED_KP reads 4000',
      'And register RAMP_FINAL_SPEED reads 1800 rpm',
    ];
    return passing(
      'mcsdk-5.4',
      cutOff.map((start) => [`When I send the bytes "${start}"`, ...unharmed]),
    );
  });

  it('puts back what a scenario changed', async () => {
    const [{ trace, teardownFrom }] = await passing('mcsdk-5.4', [
      [
        'When I write 1 to register SPEED_KP',
        'And I write 2 to register SPEED_KP',
        'And I set rev-up phase 0 to 600 rpm and torque 1 over 1 ms',
        'And I set the current references to Iq 100 and Id 0',
        'Then register SPEED_KP reads 2',
      ],
    ]);
    expect(sent(trace.slice(teardownFrom))).toEqual(
      expect.arrayContaining([
        'SET_REG SPEED_KP = 4000',
        'SET_REVUP_DATA phase 0, speed 0 rpm, torque 5957 s16A, duration 1000 ms',
        'EXECUTE_CMD IQDREF_CLEAR',
        'SET_REG RAMP_FINAL_SPEED = 1800 rpm',
      ]),
    );
  });

  it('stops both motors of a dual drive, one exchange at a time', async () => {
    const steps = [1, 2].flatMap((motor) => [`When I address motor ${motor}`, 'And I run the motor at 900 rpm']);
    const limits = { speed: '2000 rpm' };
    const [{ trace, teardownFrom }] = await passing(
      'mcsdk-5.4',
      [[...steps, 'And I wait 3 s', 'Then the drive reports no fault']],
      { motors: 2, limits },
    );
    expect(sent(trace.slice(teardownFrom))).toEqual(
      expect.arrayContaining(['motor 1: EXECUTE_CMD STOP_MOTOR', 'motor 2: EXECUTE_CMD STOP_MOTOR']),
    );
    expect(trace.map(({ direction }) => direction).join(' ')).not.toContain('sent sent');
  });
});
