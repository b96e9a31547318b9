import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { activeDrives, everyFamily, runners, runOn, spinAll } from '../../../../helpers/drives/hosted-drives';
import { project } from '../../../../helpers/drivespec';

const scenarioEndings = [
  { step: 'Then the drive reports no fault', status: 'passed', says: '' },
  { step: 'Then the bus voltage is below 1 V', status: 'failed', says: 'Expected the bus voltage' },
  { step: 'When a step overruns and goes on sending', status: 'error', says: 'timed out' },
  { step: 'When a step throws', status: 'error', says: 'thrown in a step' },
  { step: 'When a rejection goes unhandled', status: 'error', says: 'left unhandled' },
  { step: 'When a timer throws', status: 'error', says: 'thrown in a timer' },
  { step: 'When a step exits', status: 'error', says: 'called process.exit(0)' },
];

/** A true pipe, as a shell makes. Node gives its children sockets. */
function pipe() {
  const path = join(project(), 'pipe');
  execFileSync('mkfifo', [path]);
  const reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return { stdout: openSync(path, 'w'), end: () => closeSync(reader) };
}

const signal = (name) => () => ({ end: (child) => child.kill(name) });

async function signalGroupTwice(child) {
  process.kill(-child.pid, 'SIGINT');
  await sleep(200);
  process.kill(-child.pid, 'SIGINT');
}

const processEndings = [
  {
    name: 'SIGINT to the whole group, and again during the teardown',
    code: 130,
    make: () => ({ end: signalGroupTwice }),
  },
  { name: 'SIGTERM', code: 143, make: signal('SIGTERM') },
  { name: 'SIGHUP', code: 129, make: signal('SIGHUP') },
  { name: 'a closed pipe', code: 141, make: pipe },
  { name: 'a closed socket', code: 141, make: () => ({ end: (child) => child.stdout.destroy() }) },
  { name: 'SIGKILL to the whole group', code: null, make: () => ({ end: ({ pid }) => process.kill(-pid, 'SIGKILL') }) },
];

describe.each(Object.entries(runners))('under %s,', (name, runner) => {
  const reports = name === 'drivespec run';

  it('every ending of a scenario stops a turning motor of each family', { timeout: 300_000 }, async () => {
    const drives = await everyFamily('v3');
    const left = [];
    const scenarios = scenarioEndings.flatMap(({ step }) => [[...spinAll, step], ['Then the test sees "rest"']]);
    const sees = { rest: async () => left.push(await activeDrives(drives, 600)) };
    const run = await runOn(drives, scenarios, { runner, sees });
    expect(run.seen, run.output).toEqual(scenarioEndings.flatMap(() => ['turning', 'aligning', 'rest']));
    expect(left).toEqual(scenarioEndings.map(() => []));
    for (const { says } of scenarioEndings) expect(run.output).toContain(says);
    expect(run.code, run.output).toBe(2);
    if (reports)
      expect(run.scenarios.map(({ status }) => status)).toEqual(
        scenarioEndings.flatMap(({ status }) => [status, 'passed']),
      );
  });

  it('every ending of the process, in a long wait, stops a turning motor of each family', async () => {
    const check = async ({ name: ending, code, make }) => {
      const drives = await everyFamily('v2');
      const { end, stdout } = make();
      const scenarios = [
        ['Given a drive', 'Then the drive reports no fault'],
        [...spinAll, 'And the test sees "the end"', 'And I wait 10 min'],
        spinAll,
      ];
      const run = await runOn(drives, scenarios, { runner, stdout, sees: { 'the end': (child) => void end(child) } });
      const about = `${ending}\n${run.output}`;
      expect(run.seen, about).toEqual(['turning', 'aligning', 'the end']);
      expect(await activeDrives(drives), about).toEqual([]);
      expect(run.code, about).toBe(code);
      expect(run.stderr.match(/guardian has stopped/g) ?? [], about).toHaveLength(code === null ? 6 : 0);
      if (reports && code !== null)
        expect(run.run, about).toMatchObject({
          verdict: 'aborted',
          scenarios: [{ status: 'passed' }, { status: 'aborted' }],
        });
    };
    await Promise.all(processEndings.map(check));
  });
});
