import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { version } from '../../../../app/cli/common/package';
import { ConsoleReport } from '../../../../core/reporters/console/console';
import { sentences } from '../../../../steps/catalogue';
import { editorGlue } from '../../../../steps/reference';
import { drivespec, project, reportsIn } from '../../../helpers/drivespec';

const read = (...path) => readFileSync(join(...path), 'utf8');
const schemaOf = (folder) => JSON.parse(read(folder, /\$schema=(.*)/.exec(read(folder, 'rig.yaml'))[1]));

test('a new project passes at once, even with its glue loaded as steps, until a command line is refused', async () => {
  const parent = project();
  expect((await drivespec(['init', 'my specs'], { cwd: parent })).stdout).toContain('cd "my specs"');
  const cwd = join(parent, 'my specs');
  expect(schemaOf(cwd).properties).toHaveProperty('drives');
  const [glue] = JSON.parse(read(cwd, '.vscode/settings.json'))['cucumber.glue'];
  const env = { ...process.env, FORCE_COLOR: '1' };
  const { code, stdout } = await drivespec(['run', '--rig', 'rig.yaml', '--steps', glue], { cwd, env });
  expect([code, reportsIn(join(cwd, 'reports')).run.verdict]).toEqual([0, 'pass']);
  expect(stdout).toContain('\x1b[32mPASS');
  expect((await drivespec(['run', '--seed', 'x'], { cwd })).code).toBe(2);
  expect(reportsIn(join(cwd, 'reports')).run).toMatchObject({ verdict: 'error', scenarios: [] });
});

test('init keeps what is there, says what it lacks, and links to an installed schema', async () => {
  const mine = { '.gitignore': 'mine', '.vscode/settings.json': '{}', 'features/first.feature': 'mine' };
  const cwd = project({ ...mine, 'node_modules/drivespec/rig.schema.json': { title: 'installed' } });
  const { code, stdout } = await drivespec(['init'], { cwd });
  for (const [name, text] of Object.entries(mine)) expect(read(cwd, name)).toBe(text);
  expect(stdout).toMatch(/kept.* \.gitignore \(add the line: reports\/\)/);
  expect([code, schemaOf(cwd)]).toEqual([0, { title: 'installed' }]);
});

test("the editor's glue names every sentence and every parameter", () => {
  const [expressions, names] = [[], []];
  runInNewContext(editorGlue().replace(/^function .*/gm, ''), {
    Given: (expression) => expressions.push(expression),
    defineParameterType: ({ name }) => names.push(name),
  });
  expect(expressions).toEqual(sentences.map(({ expression }) => expression.replaceAll('\\', '')));
  expect(new Set(names)).toEqual(new Set(sentences.flatMap(({ parameters }) => parameters.map(({ name }) => name))));
});

test('steps finds sentences by a word, or by the nearest, and says when there is none', async () => {
  const [near, json, none] = await Promise.all(
    [['overshot'], ['--json'], ['zzzzzzzz']].map((args) => drivespec(['steps', ...args])),
  );
  expect(near.stdout).toMatch(/nearest is "overshoot".*the overshoot is \{range\}.*Then the overshoot is/s);
  expect(near.stdout).not.toContain('register');
  expect(JSON.parse(json.stdout).topics.flatMap((topic) => topic.sentences)).toHaveLength(sentences.length);
  expect([near.code, none.code]).toEqual([0, 2]);
});

test('every command and subcommand has help with an example of itself', async () => {
  const walk = async (words) => {
    const { code, stdout } = await drivespec([...words, '--help']);
    expect(stdout).toMatch(new RegExp(`\nExamples?:\n(.*\n)*.*${['drivespec', ...words].join(' ')}`));
    expect(code).toBe(0);
    const below = /\nCommands:\n(.*?)\n\n/s.exec(stdout)?.[1].match(/(?<=^ {2})(?!help)\w+/gm) ?? [];
    return [words.join(' '), ...(await Promise.all(below.map((name) => walk([...words, name])))).flat()];
  };
  expect(await walk([])).toEqual(expect.arrayContaining(['init', 'doctor', 'records sync']));
  expect((await drivespec([])).output).toContain('Usage: drivespec');
  expect((await drivespec(['--version'])).stdout).toBe(`${version}\n`);
}, 120_000);

test('German keywords, file:line, --name and --fail-fast work together', async () => {
  const scenario = (name, volts) => `Szenario: ${name}\nAngenommen a drive\nDann the bus voltage is above ${volts} V\n`;
  const scenarios = [
    ['Eins', 20],
    ['Ohne Zeile', 20],
    ['Anders', 20],
    ['Zwei', 90],
    ['Drei', 20],
  ];
  const cwd = project({
    'a.feature': `# language: de\nFunktionalität: F\n${scenarios.map((one) => scenario(...one)).join('')}`,
  });
  await drivespec(['run', 'a.feature:3:9:12:15', '--name', 'ei|Ei', '--fail-fast'], { cwd });
  const { run } = reportsIn(join(cwd, 'reports'));
  expect(Object.fromEntries(run.scenarios.map(({ name, status }) => [name, status]))).toEqual({
    Eins: 'passed',
    Zwei: 'failed',
    Drei: 'skipped',
  });
});

test('a log that has been quiet for 30 s gets a line of progress, and a terminal spares a prompt', () => {
  const shown = (live, act) => {
    let text = '';
    const report = new ConsoleReport((more) => (text += more), { colour: false, live });
    report.start({ rig: 'bench' }, 3);
    act(report);
    return text;
  };
  const log = shown(false, (report) => [29_000, 30_000, 59_000, 60_000].map((ms) => report.tick(ms)));
  expect(log.match(/^\[0\/3\]/gm)).toHaveLength(2);
  expect(shown(true, (report) => [report.tick(2000), report.interject('Ready? '), report.tick(3000)])).toMatch(
    /\(2.*Ready\? $/s,
  );
});
