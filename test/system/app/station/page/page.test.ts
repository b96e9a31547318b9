import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, createServer as createRelay } from 'node:net';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { feature, project, start } from '../../../../helpers/drivespec';
import { serveFakeStation, unit } from '../../../../helpers/station/fake-station';

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: execSync('command -v chromium').toString().trim() });
});
afterAll(() => browser.close());

const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 25 });
const shows = (page, id, text) => soon(() => page.locator(`#${id}`).innerText()).toMatch(text);
const focused = (page) => page.evaluate(() => document.activeElement.id);
const scan = (page, serial) => page.keyboard.type(`${serial}\n`);
const testing = (prompt) => ({ phase: 'testing', unit: unit('A1'), prompt });

/** Keys with their own times, so that a busy machine cannot turn a scanner into a typist. */
async function typeAt(page, text, gapMs, fromMs) {
  const session = await page.context().newCDPSession(page);
  for (const [index, each] of [...text].entries()) {
    const key = each === '\r' ? 'Enter' : each;
    const timestamp = (fromMs + index * gapMs) / 1000;
    await session.send('Input.dispatchKeyEvent', { type: 'keyDown', key, text: each, timestamp });
  }
}

async function open(url) {
  const page = await browser.newPage({ viewport: { width: 1024, height: 600 } });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (line) => /Content Security Policy|Trusted/.test(line.text()) && faults.push(line.text()));
  page.on('request', (request) => /^(data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

async function openStandIn() {
  const served = await serveFakeStation();
  const page = await open(served.url);
  await shows(page, 'verdict', 'READY');
  return { ...served, page };
}

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/`;
}

it('takes a command in the scan field, and marks a simulated verdict in its title', async () => {
  const { station, page } = await openStandIn();
  await scan(page, '/shift Ann');
  await shows(page, 'facts', 'Ann');
  station.set({ simulated: true, unit: unit('A1', { verdict: 'pass' }) });
  await soon(() => page.title()).toMatch(/^PASS A1 \(simulated\)/);
  expect(station.calls).toEqual([['shift', 'Ann']]);
});

it('takes a unit from scan to verdict, the same after a reload and in a second tab', async () => {
  const { station, page, url } = await openStandIn();
  expect(await page.isVisible('#simulated')).toBe(false);
  await page.click('#panel');
  await scan(page, 'A1');
  await shows(page, 'verdict', 'TESTING');
  const steps = [{ scenario: 'No load', text: 'Then the current is low', status: 'running' }];
  const measurements = [{ name: 'current', value: 0.58, unit: 'A', low: 0.2, high: 0.6, pass: true, marginal: true }];
  station.set({ simulated: true, unit: unit('A1', { steps, measurements }) });
  await shows(page, 'steps', /No load\s+▶\s+Then the current is low/);
  await shows(page, 'measurements', /current\s+0.58 A\s+0.2 to 0.6 A\s+△ marginal/);
  await scan(page, 'A2');
  await shows(page, 'message', 'A2 was not tested. A test is running.');
  station.end({ verdict: 'pass' });
  station.set({ counts: { ...station.view.counts, pass: 2, fail: 1, error: 5 } });
  await page.reload();
  for (const tab of [page, await open(url)]) {
    await shows(tab, 'outcome', /✓\s*PASS\s+A1\s+△ Marginal: current/);
    await shows(tab, 'counts', /Pass\s+2\s+Fail\s+1\s+Error\s+5\s+Aborted\s+0\s+Pass rate\s+66.6 %/);
    expect([await focused(tab), await tab.isVisible('#simulated')]).toEqual(['scan', true]);
  }
  await scan(page, '?bad');
  await shows(page, 'outcome', /NOT TESTED\s+\?bad\s+It does not fit the pattern/);
  await page.keyboard.type('A3');
  await page.keyboard.press('Tab');
  await shows(page, 'outcome', /TESTING\s+A3/);
  await page.keyboard.press('Escape');
  await page.click('#abort');
  await soon(() => station.calls).toEqual([['scan', 'A1'], ['scan', 'A3'], ['abort'], ['abort']]);
  expect(await focused(page)).toBe('scan');
});

it('tells verdicts apart without colour, and shows what people and drives wrote as text', async () => {
  const { station, page } = await openStandIn();
  const markup = '<img src=x onerror=alert(1)>';
  const steps = [{ scenario: markup, text: markup, status: 'failed' }];
  const measurements = [{ name: markup, value: null, unit: markup, low: 1, pass: false }];
  const looks = { fail: /✗\s*FAIL/, error: /!\s*ERROR.*unit not judged/s, aborted: /■\s*ABORTED/ };
  for (const [verdict, look] of Object.entries(looks)) {
    const reason = `${markup}\nsecond line`;
    station.set({ operator: markup, notice: markup, unit: unit(markup, { verdict, reason, steps, measurements }) });
    await shows(page, 'outcome', look);
  }
  for (const id of ['serial', 'reason', 'facts', 'notice', 'steps', 'measurements']) await shows(page, id, markup);
  expect([await page.innerText('#reason'), await page.locator('img').count()]).toEqual([markup, 0]);
});

it('never takes a scan for a confirmation', async () => {
  const { station, page } = await openStandIn();
  station.set(testing({ id: 1, kind: 'confirm', question: 'Is the guard shut?' }));
  await page.click('#yes');
  await soon(() => station.calls).toHaveLength(1);
  station.set(testing({ id: 2, kind: 'confirm', question: 'Does it turn?' }));
  await shows(page, 'question', 'Does it turn?');
  await soon(() => page.isEnabled('#yes')).toBe(true);
  for (const key of ['Tab', 'Space', 'Enter', 'F8', 'Shift+Tab', 'Enter']) await page.keyboard.press(key);
  await scan(page, 'yes');
  await shows(page, 'message', 'yes was not tested');
  await page.keyboard.press('F9');
  await soon(() => station.calls).toEqual([
    ['answer', 1, 'yes'],
    ['answer', 2, 'no'],
  ]);
});

it('never takes a scan for a value, however fast or slow the scanner, nor half a scan for a serial', async () => {
  const { station, page } = await openStandIn();
  const nowMs = Date.now();
  await typeAt(page, '900', 5, nowMs);
  station.set(testing({ id: 1, kind: 'value', question: 'End play', unit: 'mm' }));
  await soon(() => focused(page)).toBe('value');
  await typeAt(page, '17\r', 5, nowMs + 15);
  expect([await page.inputValue('#scan'), await page.inputValue('#value')]).toEqual(['', '']);
  await typeAt(page, '90018\r', 200, nowMs + 1000);
  await shows(page, 'message', 'Press F2');
  await page.fill('#value', 'abc');
  await page.click('#yes');
  await shows(page, 'message', '"abc" is not a number.');
  await page.fill('#value', '0.2');
  await typeAt(page, '90019\r\r', 5, nowMs + 5000);
  await shows(page, 'message', 'That scan was ignored');
  await page.keyboard.press('F2');
  await soon(() => focused(page)).toBe('scan');
  expect(station.calls).toEqual([['answer', 1, '0.2']]);
});

it('begins a shift, and shows a halt in place of any verdict until the station has recovered', async () => {
  const { station, page } = await openStandIn();
  await page.keyboard.press('F4');
  await page.fill('#value', 'Late shift');
  await page.click('#yes');
  await shows(page, 'facts', 'Late shift');
  await soon(() => focused(page)).toBe('scan');
  station.set({ phase: 'halted', notice: 'No stop. '.repeat(40), unit: unit('A1', { verdict: 'error' }) });
  await shows(page, 'verdict', 'HALTED');
  const [panel, button] = [await page.locator('#panel').boundingBox(), await page.locator('#yes').boundingBox()];
  expect(button.y + button.height).toBeLessThan(panel.y + panel.height);
  await page.click('#yes');
  await shows(page, 'message', 'Still halted. The drive is silent.');
  station.set({ phase: 'ready' });
  await shows(page, 'verdict', 'ERROR');
  await shows(page, 'message', 'The stop is confirmed. Scan the next unit.');
  expect(station.calls).toEqual([['shift', 'Late shift'], ['recover']]);
});

it('takes a PASS down when the station ends, and follows it when it is back', async () => {
  const { station, page, port, close } = await openStandIn();
  station.set({ unit: unit('A1', { verdict: 'pass' }) });
  await shows(page, 'verdict', 'PASS');
  await close();
  await shows(page, 'verdict', 'NO CONNECTION');
  expect(`${await page.title()} ${await page.innerText('body')}`).not.toMatch(/PASS|A1/);
  await page.keyboard.press('Escape');
  await shows(page, 'message', 'The abort did not reach the station');
  await scan(page, 'A2');
  await serveFakeStation({ port }, station);
  await shows(page, 'outcome', /NOT TESTED\s+A2/);
  expect(station.calls).toEqual([]);
});

it('takes a PASS down when the network goes silent', async () => {
  const { station, port } = await serveFakeStation();
  let silent = false;
  const relay = createRelay((near) => {
    const far = connect(port, '127.0.0.1');
    near.pipe(far).on('data', (bytes) => silent || near.write(bytes));
    for (const socket of [near, far]) socket.on('error', () => {});
  });
  station.set({ unit: unit('A1', { verdict: 'pass' }) });
  const page = await open(await listening(relay));
  await shows(page, 'verdict', 'PASS');
  silent = true;
  await shows(page, 'verdict', 'NO CONNECTION');
});

it('asks for the token, and then keeps it out of the address', async () => {
  const { station, url } = await serveFakeStation({ token: 'a+b/c&d' });
  const page = await open(url);
  await page.fill('[name=token]', 'a+b/c&d');
  await page.keyboard.press('Enter');
  await page.waitForURL(url);
  await shows(page, 'verdict', 'READY');
  await scan(page, 'A1');
  await vi.waitUntil(() => station.calls.length, 30_000);
});

it('gives a page of another origin no way to start a test', async () => {
  const { station, url } = await serveFakeStation();
  const form = `<form method=post enctype=text/plain action="${url}api/v1/scan"><input name='{"serial":"A' value='1"}'>`;
  const other = createServer((_, response) => response.setHeader('content-type', 'text/html').end(form));
  const page = await open(await listening(other));
  await page.evaluate(async (target) => {
    const request = { method: 'POST', body: '{"serial":"A1"}', headers: { 'content-type': 'application/json' } };
    await Promise.allSettled(['cors', 'no-cors'].map((mode) => fetch(target, { ...request, mode })));
  }, `${url}api/v1/scan`);
  const [response] = await Promise.all([page.waitForResponse(`${url}api/v1/scan`), page.press('input', 'Enter')]);
  expect([response.status(), station.calls]).toEqual([403, []]);
});

it('runs the real station: a pass, a fail, an abort and a kill', async () => {
  const plan = feature([
    'Given an STM32 drive',
    'Then the bus voltage is between 22 V and 26 V',
    'And the operator confirms that "the LED is green"',
    'And the operator enters "end play", which is between 0.05 mm and 0.3 mm',
  ]);
  const cwd = project({ 'plan.feature': plan });
  const args = ['station', 'plan.feature', '--db', 'units.db', '--port', '0', '--pattern', 'SN\\d+'];
  const station = start(args, { cwd, env: { ...process.env, DRIVESPEC_TOKEN: 'open-sesame' } });
  const [url] = await station.printed(/http:\S+\/(?=\n)/);
  const page = await open(`${url}?token=open-sesame`);
  await shows(page, 'simulated', 'SIMULATED');
  const outcomes = [
    ['SN1', '0.12', /PASS\s+SN1/],
    ['SN2', '0.4', /FAIL\s+SN2\s+.*0\.4 mm/],
  ];
  for (const [serial, value, outcome] of outcomes) {
    await scan(page, serial);
    await shows(page, 'question', 'the LED is green');
    await scan(page, 'SN99');
    await shows(page, 'message', `SN99 was not tested. ${serial} is being tested`);
    await page.click('#yes');
    await page.fill('#value', value);
    await page.click('#yes');
    await shows(page, 'outcome', outcome);
    await shows(page, 'measurements', /bus voltage\s+24 V\s+22 to 26 V\s+✓ pass/);
  }
  await scan(page, 'X3');
  await shows(page, 'outcome', /NOT TESTED\s+X3/);
  await scan(page, 'SN2');
  await shows(page, 'question', 'the LED is green');
  await page.keyboard.press('Escape');
  await shows(page, 'outcome', /ABORTED\s+SN2\s*attempt 2/);
  await shows(page, 'counts', /Pass\s+1\s+Fail\s+1\s+Error\s+0\s+Aborted\s+1/);
  station.child.kill('SIGKILL');
  await shows(page, 'verdict', 'NO CONNECTION');
  expect(station.seen.output).not.toContain('open-sesame');
});
