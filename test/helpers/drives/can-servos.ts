import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { feature, launch, runFeature } from '../drivespec';
import { eventually } from '../link-contract';

const servo = (id, link) => ({ protocol: 'myactuator', id, link, limits: { speed: '400 rpm' }, stopTimeout: '60 s' });

/** Two servos on one bus. The latency allows for a busy or emulated CPU. */
export const rigOn = (link) => ({
  drives: { hip: servo(1, { ...link, latency: '2 s' }), knee: servo(2, { ...link, latency: '2 s' }) },
});

const scenarios = [
  [
    'Given the drive "hip"',
    'When I write position Kp 0.5 to RAM',
    'Then position Kp reads 0.5',
    'When I send the CAN frame "141#3000000000000000"',
    'Then the drive answers with the CAN frame "141#3000000000008000"',
  ],
  [
    'Given the drive "knee"',
    'And the motor is enabled',
    'When I move to 180° at up to 400 dps',
    'Then the position reaches 180° ± 0.5° within 30 s',
    'Given the drive "hip"',
    'Then the position is 0° ± 0.5°',
  ],
  [
    'Given the drive "hip"',
    'And the motor is enabled',
    'When I run the motor at 50 rpm',
    'Then the speed reaches 50 rpm ± 5 % within 30 s',
    'When I set the communication timeout to 3000 ms',
    'And I stay silent for 5 s',
    'Then the brake is locked',
  ],
];

/** Runs a spec on the simulated servos 1 and 2 behind `link`. */
export async function expectServosPass(link) {
  const run = await runFeature(feature(...scenarios), { rig: rigOn(link) });
  const statuses = run.scenarios.map(({ status }) => status);
  expect({ code: run.code, statuses }, run.output).toEqual({ code: 0, statuses: ['passed', 'passed', 'passed'] });
}

/** Has can-utils write a gain to servo 2 and read it back. In Q24, 0.5 is 00 00 80 00, low byte first. */
export async function expectCanUtilsServed(name) {
  const dump = launch('candump', ['-L', name]);
  const send = (frame) => execFileSync('cansend', [name, frame]);
  await eventually(() => {
    send('7FF#');
    expect(dump.seen.output).toContain('7FF#');
  });
  send('142#3600000000008000');
  await dump.printed(/(142#3600000000008000.*){2}/s);
  send('142#3000000000000000');
  await dump.printed(/142#3000000000008000/);
  expect(dump.seen.output.match(/14.#../g)).toEqual(['142#36', '142#36', '142#30', '142#30']);
}
