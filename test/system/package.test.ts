import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { feature, launch, root } from '../helpers/drivespec';
import { testExtensions } from './package-extensions';

const minutes = 60_000;
const scratch = mkdtempSync(join(tmpdir(), 'drivespec-install-'));
const clone = join(scratch, 'clone');
// What a user's shell has, without what `npm run` added for this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)|^INIT_CWD$/i.test(name)),
);
env.PATH = env.PATH.split(':')
  .filter((folder) => !folder.includes('node_modules/.bin'))
  .join(':');
const run = (cwd, [command, ...args], more = {}) => launch(command, args, { cwd, env: { ...env, ...more } }).ended;
const git = (cwd, ...args) =>
  execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
    cwd,
    encoding: 'utf8',
  });

beforeAll(() => {
  const files = git(root, 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((name) => name && existsSync(join(root, name))))
    cpSync(join(root, file), join(clone, file));
  git(clone, 'init', '-q');
  git(clone, 'add', '-A');
  git(clone, 'commit', '-qm', 'All');
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('npm start on a fresh clone installs, passes, builds the Allure report and changes no tracked file', {
  timeout: 10 * minutes,
}, async () => {
  const { code, output } = await run(clone, ['npm', 'start']);
  expect(output).toMatch(/PASS \(simulated.*report\.html.*allure-report/s);
  expect(code).toBe(0);
  expect(existsSync(join(clone, 'reports/allure-report/index.html'))).toBe(true);
  expect(git(clone, 'status', '--porcelain')).toBe('');
});

test('without Java, npm start says so and points to report.html', { timeout: 10 * minutes }, async () => {
  const bin = join(scratch, 'bin');
  mkdirSync(bin);
  const npm = execFileSync('sh', ['-c', 'command -v npm'], { env, encoding: 'utf8' }).trim();
  for (const program of [process.execPath, npm, '/bin/sh'])
    symlinkSync(program, join(bin, program.slice(dirname(program).length)));
  const { code, output } = await run(clone, ['npm', 'start'], { PATH: bin, JAVA_HOME: '' });
  expect(output).toMatch(/Java.*report\.html/);
  expect(code).toBe(0);
});

async function packed() {
  expect((await run(clone, ['npm', 'pack', '--pack-destination', scratch])).code).toBe(0);
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
}

async function install(source) {
  const cwd = mkdtempSync(join(scratch, 'a bench '));
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ name: 'bench', private: true }));
  const { code, output } = await run(cwd, ['npm', 'install', '--prefer-offline', source]);
  expect(code, output).toBe(0);
  return cwd;
}

let installing: Promise<string> | undefined;
const installedFromPack = () => (installing ??= packed().then(install));

test.each([
  ['npm pack', installedFromPack],
  ['a git URL', () => install(`git+file://${clone}`)],
])('installed in another folder from %s, it runs a spec', { timeout: 10 * minutes }, async (_, installed) => {
  const cwd = await installed();
  writeFileSync(join(cwd, 'my.feature'), feature(['Given an STM32 drive', 'Then register STATUS reads IDLE']));
  expect(await run(cwd, ['npx', 'drivespec', 'run', 'my.feature'])).toMatchObject({
    code: 0,
    output: expect.stringContaining('1 passed'),
  });
  expect((await run(cwd, ['npx', 'drivespec', 'run', '--ready-made'])).code).toBe(0);
});

testExtensions(installedFromPack);
