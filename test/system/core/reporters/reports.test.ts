import { execSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { buildAllureReport } from '../../../../core/reporters/allure/allure-report';
import { mergeRuns } from '../../../../core/reporters/merge';
import {
  failed,
  passed,
  rigError,
  scratchFolder,
  skipped,
  specError,
  writeRun,
} from '../../../helpers/reports/sample-results';

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: execSync('command -v chromium').toString().trim() });
});
afterAll(() => browser.close());

async function open(path) {
  const page = await browser.newPage({ offline: true });
  const requests = [];
  page.on('request', (request) => /^https?:/.test(request.url()) && requests.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  return { page, requests };
}

const markup = '<b>R&D</b> "]]></pre>\x00\ud800';
const spelledOut = String.raw`<b>R&D</b> "]]></pre>\x00\ud800`;
const withMarkup = {
  ...failed,
  name: markup,
  feature: markup,
  message: markup,
  trace: [{ ...failed.trace[0], meaning: markup }],
};

it('report.html shows failures first and open, with their plots, and needs no network', async () => {
  const { page, requests } = await open(join(writeRun([passed, skipped, failed]).folder, 'report.html'));
  expect(await page.innerText('#verdict')).toBe('FAIL');
  expect(await page.innerText('.simulated')).toContain('not from hardware');
  const first = await page.locator('.scenario').first().innerText();
  for (const text of [failed.message, 'min 3000 rpm', 'firmware 5.4.8', 'get SPEED_MEAS'])
    expect(first).toContain(text);
  expect(await page.locator('li.failed img').evaluate((image) => image.naturalWidth)).toBe(300);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('text=samples.csv')]);
  expect(readFileSync(await download.path(), 'utf8')).toBe('ms,rpm\n0,1497\n');
  expect(requests).toEqual([]);
});

it('report.html filters by words and by status', async () => {
  const { page } = await open(join(writeRun([passed, skipped, failed]).folder, 'report.html'));
  const shown = () => page.locator('.scenario:visible > summary b').allTextContents();
  await page.fill('[type=search]', 'forbids rom');
  expect(await shown()).toEqual([skipped.name]);
  await page.fill('[type=search]', '');
  await page.uncheck('[value=passed]');
  expect(await shown()).toEqual([failed.name, skipped.name]);
  expect(await page.innerText('#filtered')).toBe('Showing 2 of 3 scenarios.');
});

it('markup and control characters stay text in report.html and junit.xml', async () => {
  const { folder } = writeRun([withMarkup, { ...passed, uri: 'other.feature' }], {
    problems: [{ blame: 'rig', message: markup }],
  });
  const { page } = await open(join(folder, 'report.html'));
  expect(await page.textContent('.scenario summary b')).toBe(spelledOut);
  expect(await page.textContent('.scenario .message')).toBe(spelledOut);
  expect(await page.textContent('.trace pre')).toContain(spelledOut);
  const parsed = await page.evaluate(
    (xml) => {
      const junit = new DOMParser().parseFromString(xml, 'text/xml');
      return {
        errors: junit.querySelectorAll('parsererror').length,
        message: junit.querySelector('failure').getAttribute('message'),
        cases: [...junit.querySelectorAll('testsuite')].map((suite) => suite.querySelectorAll('testcase').length),
      };
    },
    readFileSync(join(folder, 'junit.xml'), 'utf8'),
  );
  expect(parsed).toEqual({ errors: 0, message: spelledOut, cases: [1, 1, 1] });
});

it("Allure's report opens from a file, and sorts results by whose fault they are", async () => {
  const { folder } = writeRun([passed, passed, failed, specError, rigError, skipped]);
  const { page, requests } = await open(await buildAllureReport(folder));
  await page.getByText('Simulated', { exact: true }).waitFor();
  for (const category of ['Drive failure', 'Rig fault', 'Spec error']) await page.getByText(category).first().waitFor();
  expect(await page.innerText('body')).toMatch(/\b6\s+test cases/i);
  expect(requests).toEqual([]);
});

function report(args, env = process.env) {
  const main = join(__dirname, '../../../../dist/app/cli/main.js');
  return spawnSync(process.execPath, [main, 'report', ...args], { env, encoding: 'utf8' });
}

it('drivespec report builds into the folder that --out names', () => {
  const out = scratchFolder();
  const page = join(out, 'allure-report', 'index.html');
  expect(report([writeRun([passed]).folder, '--out', out])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`\nAllure report: ${page}\n`),
  });
  expect(readFileSync(page, 'utf8')).toContain('Drive test report');
});

it('drivespec report points to report.html when there is no Java', () => {
  const { folder } = writeRun([passed]);
  const { status, stdout } = report([folder], { PATH: scratchFolder() });
  expect(stdout).toContain(
    `Allure's report needs Java, which was not found. Open ${join(folder, 'report.html')} instead.\n`,
  );
  expect(status).toBe(0);
});

it('drivespec report refuses a folder with no results', () => {
  expect(report([scratchFolder()])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('There are no results in'),
  });
});

it('Allure shows the trend of three nights, and a flaky scenario with its retry, history and requirement', async () => {
  const folder = scratchFolder();
  const first = { ...passed, status: 'failed', blame: 'drive', message: 'Too slow at first.' };
  const flaky = { ...passed, tags: ['@req:DRV-12'], attempts: 2, earlier: [first] };
  for (const scenario of [passed, first, flaky]) writeRun([scenario], undefined, folder);
  mergeRuns([folder], folder, { requirementUrl: 'https://tracker.example/{id}' });
  const path = await buildAllureReport(folder);
  const { page } = await open(path);
  for (const night of ['#1', '#2', '#3']) await page.getByText(night, { exact: true }).waitFor();
  expect(await page.innerText('body')).toMatch(/\b1\s+test case\b/i);
  await page.goto(`${pathToFileURL(path).href}#suites`);
  await page.getByText(passed.feature).click();
  await page.getByText(passed.name).click();
  expect(await page.getByRole('link', { name: 'DRV-12' }).getAttribute('href')).toBe('https://tracker.example/DRV-12');
  await page.getByText('Retries', { exact: true }).last().click();
  await page.getByText(first.message).waitFor();
  await page.getByText('History', { exact: true }).last().click();
  await page.getByText('2 of 3').waitFor();
});
