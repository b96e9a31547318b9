import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { drivespec, feature, project, readReports, runFeature, shell, start } from '../../../helpers/drivespec';
import { readOutputs } from '../../../helpers/reports/outputs';

const spin = ['Given a drive', 'When I run the motor at 1500 rpm', 'And I wait 2 s'];
const steps = `
const { Given } = require('@cucumber/cucumber');
let prints = 0;
Given('a step prints', () => console.log('printed ' + ++prints));
Given('a step takes a while', () => new Promise((done) => setTimeout(done, 30)));
`;
const withSteps = (...args) => ({ files: { 'my steps.js': steps }, args: ['--steps', 'my steps.js', ...args] });
const simulator = (more = {}) => ({ protocol: 'stm32-mcp', link: { type: 'simulator', ...more } });

it("the printed command gives the trace of that loop's attempt again, whatever the names", async () => {
  const file = "Bob's $specs/a b.feature";
  const outline = `Feature: F\nScenario Outline: o\n${spin.join('\n')}\nAnd a step takes a while
Then the speed stays at <speed> for 1 s\nAnd the speed is within the limits for "crawl"\nExamples:\n|speed|\n|1 rpm ± 1 rpm|\n|1500 rpm ± 50 %|\n`;
  const { files, args } = withSteps('--drive', 'right', '--repeat', '2', '--retry', '1', '--seed', `${2 ** 32 - 1}`);
  const rig = { drives: { left: simulator(), right: simulator({ supply: '48 V' }) } };
  files['our limits.csv'] = 'name,variant,min,max,unit\ncrawl,A,0,9000,rpm\ncrawl,B (slow),0,1,rpm\n';
  args.push('--limits', 'our limits.csv', '--variant', 'B (slow)');
  const night = await runFeature('', { rig, args, paths: [file], files: { ...files, [file]: outline } });
  const last = night.scenarios.at(-1);
  expect(last).toMatchObject({ loop: 2, attempts: 2, status: 'failed' });
  for (const other of [last.earlier[0], night.scenarios[1]]) expect(other.trace).not.toEqual(last.trace);
  expect(night.stdout).toContain(`Reproduce: ${night.scenarios[1].reproduce}\n`);
  const { run, junit, html, allure } = readOutputs(night.out);
  expect(run.scenarios.at(-1).reproduce).toBe(last.reproduce);
  for (const text of [junit, html, JSON.stringify(allure)]) expect(text).toContain(`--seed ${last.seed} `);
  expect((await shell(last.reproduce, { cwd: night.cwd })).code).toBe(1);
  expect(readReports(join(night.out, 'rerun')).scenarios).toMatchObject([{ trace: last.trace, message: last.message }]);
  expect(readReports(night.out).run).toEqual(run);
});

it('a soak keeps a second run out of its folder, and after SIGKILL its report is rebuilt as aborted', async () => {
  const { files, args } = withSteps('--for', '1h');
  const cwd = project({ ...files, 'features/a.feature': feature(['Given a step prints', 'And a step takes a while']) });
  const soak = start(['run', ...args], { cwd });
  await soak.printed(/printed 4/);
  const second = await drivespec(['run', ...args], { cwd });
  expect(second).toMatchObject({ code: 3, stderr: expect.stringContaining(`(process ${soak.child.pid}) is writing`) });
  soak.child.kill('SIGKILL');
  const printed = (await soak.ended).stdout.match(/printed/g).length;
  const rebuilt = await drivespec(['report', '--no-allure'], { cwd });
  expect(rebuilt).toMatchObject({ code: 3, stdout: expect.stringContaining('\nABORTED') });
  const { run } = readOutputs(join(cwd, 'reports'));
  expect(run.verdict).toBe('aborted');
  expect([printed - 1, printed]).toContain(run.counts.passed);
});

it('a file-size limit ends a soak with a clear error, no pass, and a journal that can still be read', async () => {
  const cwd = project({ 'features/a.feature': feature([...spin, 'Then the drive reports no fault']) });
  const { code, output } = await shell('ulimit -f 200; drivespec run --for 1h', { cwd });
  expect({ code, output }).toMatchObject({ code: 3, output: expect.stringContaining('largest size allowed') });
  expect(output).not.toMatch(/^PASS|^\s+at /m);
  expect((await drivespec(['report', '--no-allure'], { cwd })).code).toBe(3);
  expect(readFileSync(join(cwd, 'reports/run.json'), 'utf8')).toContain('"status":"passed"');
});
