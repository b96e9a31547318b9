import { expect, test } from 'vitest';
import { runOnServer } from '../helpers/command-client';
import { feature, main, project } from '../helpers/drivespec';

/** Gives a function that runs one step with this code in it, and gives the exit code and the process's id. */
function commandWith(code) {
  const steps = `require('drivespec').Then('it runs', () => { console.error('pid', process.pid); ${code} });`;
  const cwd = project({ 'a.feature': feature('Then it runs'), 'steps.cjs': steps });
  return async () => {
    const ended = await runOnServer('test', main, ['run', 'a.feature', '--steps', 'steps.cjs'], cwd);
    return { code: ended.code, pid: /^pid (\d+)\n$/.exec(ended.stderr)[1] };
  };
}

test('commands share a process, and each has its own output, exit code and copy of a step file', async () => {
  const passes = commandWith('');
  const results = await Promise.all([passes(), commandWith("require('node:assert').fail();")(), passes()]);
  expect(results).toEqual([0, 1, 0].map((code) => ({ code, pid: results[0].pid })));
});

test.each(['setInterval(() => {}, 1000);', "process.on('SIGUSR2', () => {});", "process.env.LEFT = '1';"])(
  'a command that leaves %s behind is the last of its process',
  async (code) => {
    const first = await commandWith(code)();
    const second = await commandWith('')();
    expect([first.code, second.code]).toEqual([0, 0]);
    expect(second.pid).not.toBe(first.pid);
  },
);
