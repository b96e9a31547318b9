import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';

const verdicts = { 0: 'pass', 1: 'fail', 2: 'error', 3: 'error', 130: 'aborted', 143: 'aborted' };
const inJunit = { passed: 'passed', failed: 'failure', error: 'error', aborted: 'error', skipped: 'skipped' };
const inAllure = { passed: 'passed', failed: 'failed', error: 'broken', aborted: 'broken', skipped: 'skipped' };

export function readOutputs(out) {
  const read = (...path) => readFileSync(join(out, ...path), 'utf8');
  const allure = readdirSync(join(out, 'allure-results'))
    .filter((name) => name.endsWith('-result.json'))
    .map((name) => JSON.parse(read('allure-results', name)));
  const environment = read('allure-results', 'environment.properties');
  return {
    run: JSON.parse(read('run.json')),
    junit: read('junit.xml'),
    html: read('report.html'),
    allure,
    environment,
  };
}

/** Holds all six outputs to one exit code, one status for each scenario, and a number of faults of the whole run. */
export function expectAgreement({ code, stdout, output, out }, exitCode, statuses, runFaults) {
  const { run, junit, html, allure, environment } = readOutputs(out);
  const verdict = verdicts[exitCode];
  const extra = (status) => Array(runFaults).fill(status);
  expect({ code, statuses: run.scenarios.map(({ status }) => status) }, output).toEqual({ code: exitCode, statuses });
  expect(run).toMatchObject({ verdict, exitCode });

  expect(stdout.match(/^(PASS|FAIL|ERROR|ABORTED)\b/gm)).toEqual([verdict.toUpperCase()]);
  const [totals] = /^\d+ scenarios?\b.*/m.exec(stdout) ?? [];
  for (const status of new Set(statuses))
    expect(totals).toContain(`${statuses.filter((one) => one === status).length} ${status}`);

  const cases = junit.split('<testcase ').slice(1);
  const expected = [...statuses.map((status) => inJunit[status]), ...extra('error')];
  expect(
    cases.map((text) => /<(failure|error|skipped) /.exec(text)?.[1] ?? 'passed'),
    output,
  ).toEqual(expected);
  const count = (element) => expected.filter((one) => one === element).length;
  expect(/<testsuites .*/.exec(junit)?.[0]).toContain(
    `tests="${expected.length}" failures="${count('failure')}" errors="${count('error')}"`,
  );

  expect(html).toContain(`<span id="verdict">${verdict.toUpperCase()}</span>`);
  const shown = [...html.matchAll(/<details class="scenario \w+" data-status="(\w+)"/g)].map(([, status]) => status);
  expect(shown.sort()).toEqual([...statuses].sort());

  expect(allure.map(({ status }) => status).sort()).toEqual(
    [...statuses.map((status) => inAllure[status]), ...extra('broken')].sort(),
  );
  expect(environment).toContain(`Verdict=${verdict}\n`);
}

/** A rig whose one drive is behind a TCP server that counts connections and never answers. */
export async function silentRig() {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => {}).resume()));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve(undefined)));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const link = { type: 'tcp', host: '127.0.0.1', port: server.address().port };
  return { sockets, rig: { drives: { one: { protocol: 'stm32-mcp', link, limits: { speed: '3000 rpm' } } } } };
}
