import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { RunOutput } from '../../../core/reporters/run-output';
import type { RunEnd, RunStart, ScenarioResult } from '../../../core/results/model';

export const start: RunStart = {
  rig: 'bench',
  seed: 7,
  simulated: true,
  startedAt: '2030-01-02T03:04:05.000Z',
  toolVersion: '1.2.3',
};

export const passed: ScenarioResult = {
  name: 'Holds its speed',
  feature: 'Speed control',
  uri: 'features/speed.feature',
  line: 7,
  tags: ['@smoke'],
  rig: 'bench',
  attempts: 1,
  status: 'passed',
  message: '',
  startedAt: start.startedAt,
  durationMs: 12,
  drives: [{ name: 'left', protocol: 'stm32-mcp', link: 'loopback', simulated: true, firmware: '5.4.8' }],
  measurements: [{ name: 'speed', value: 1497, unit: 'rpm', low: 1470, high: 1530, pass: true }],
  steps: [
    { text: 'Given a drive', line: 8, status: 'passed', durationMs: 2 },
    { text: 'Then the speed is 1500 rpm ± 2 %', line: 9, status: 'passed', durationMs: 10 },
  ],
  trace: [
    { atMs: 0, drive: 'left', direction: 'sent', data: '02 01 1E 21', meaning: 'get SPEED_MEAS' },
    { atMs: 1.25, drive: 'left', direction: 'received', data: 'F0 04 D9 05 00 00 D3', meaning: 'ACK 1497 rpm' },
  ],
  attachments: [],
};

const svg =
  '<svg xmlns="http://www.w3.org/2000/svg" width="300" height="80"><path d="M0 79 90 9H300" fill="none" stroke="navy"/></svg>';

export const failed: ScenarioResult = {
  ...passed,
  name: 'Reaches top speed',
  line: 12,
  status: 'failed',
  blame: 'drive',
  message: 'Expected the speed to be at least 3000 rpm, but measured 1497 rpm.',
  measurements: [{ name: 'speed', value: 1497, unit: 'rpm', low: 3000, pass: false }],
  steps: [
    { text: 'Given a drive', line: 13, status: 'passed', durationMs: 2 },
    { text: 'Then the speed is at least 3000 rpm', line: 14, status: 'failed', durationMs: 10 },
    { text: 'And the drive has no faults', line: 15, status: 'skipped', durationMs: 0 },
  ],
  trace: [...passed.trace, { atMs: 2, drive: 'left', direction: 'sent', data: '03 01 02 06', meaning: 'STOP_MOTOR' }],
  teardownFrom: 2,
  attachments: [
    { name: 'speed plot', mediaType: 'image/svg+xml', body: svg, step: 1 },
    { name: 'samples', mediaType: 'text/csv', body: 'ms,rpm\n0,1497\n', step: 1 },
  ],
};

const unrun = { ...passed, steps: [], measurements: [], trace: [] };
export const specError: ScenarioResult = {
  ...unrun,
  name: 'Has a typo',
  status: 'error',
  blame: 'spec',
  message: 'No such register.',
};
export const rigError: ScenarioResult = {
  ...unrun,
  name: 'Loses its port',
  status: 'error',
  blame: 'rig',
  message: 'COM3 was unplugged.',
};
export const skipped: ScenarioResult = {
  ...unrun,
  name: 'Writes ROM',
  status: 'skipped',
  message: 'The rig forbids ROM writes.',
};
export const aborted: ScenarioResult = { ...unrun, name: 'Is cut short', status: 'aborted', message: 'Interrupted.' };

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'drivespec results '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeRun(scenarios: ScenarioResult[], end: RunEnd = { problems: [] }, folder = scratchFolder()) {
  const output = new RunOutput(folder, start);
  for (const scenario of scenarios) output.add(scenario);
  return { folder, summary: output.finish(end) };
}
