import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, launch, main, project, root } from '../../helpers/drivespec';
import { codeBlocks, helpBlocks, parseCommands, read, runsElsewhere } from '../../helpers/manual';
import { ptyPair } from '../../helpers/pty';
import { createDatabase, current } from '../../helpers/station/records';

const speed = `Feature: Speed
  Scenario: The motor reaches its speed
    Given a drive
    When I run the motor at 1500 rpm
    Then the speed reaches 1500 rpm ± 2 % within 5 s
`;
const quick = feature(...Array(2).fill(['Given a drive', 'Then the drive reports no fault']));
const rigs = ['rig', 'sim', 'bench', 'bench-1', 'bench-2', 'line', 'a', 'b', 'rigs/a', 'rigs/b'].map((name) => [
  `${name}.yaml`,
  { name, drives: { spindle: { protocol: 'stm32-mcp', link: { type: 'simulator' }, limits: { speed: '4000 rpm' } } } },
]);

/** The files that the manual's commands name. Simulators stand in for hardware. */
const files = {
  ...Object.fromEntries(rigs),
  'features/speed.feature': speed,
  'features/quick.feature': quick,
  'specs/quick.feature': quick,
  'speed.feature': speed,
  'my.feature': `\n${quick}`,
  'plan.feature': feature(['Given a drive', 'Then the bus voltage is within the limits for "bus voltage"']),
  'limits.csv': codeBlocks('csv')[0].text,
  'spin-up.vcd': read('features/tachometer/spin-up.vcd'),
  'capture.vcd': read('features/tachometer/spin-up.vcd').replace(/ tach /, ' D5 '),
  'timer-values.txt': read('features/tachometer/timer-values.txt'),
  'capture.txt': '02 01 1E 21 F0 04 DC 05 00 00 D6\n',
  'capture.bin': Buffer.from('C51105DC246E5C', 'hex'),
};

/** Exit 1 is right for these: one small spec lets defects survive, and the simulator's 24 V is no 48 V unit. */
const failing = /drivespec mutate \S+\.feature|drivespec run plan\.feature .*--variant 48V/;
/** Only a few of these are run here: catalogue.test.ts and mutation.test.ts run them all. */
const readyMade = /--ready-made|features\/stm32-mcp/;
const server = /drivespec (sim|station(?!.* --serial ))|^socat /;

/** All that is on the PATH. There is no Java, so Allure's HTML is left to reports.test.ts. */
const programs = {
  drivespec: `exec "${process.execPath}" "${main}" "$@"`,
  npx: 'exec "$@"',
  candump: "echo '(1.000000) can0 141#9A00000000000000'",
  ...Object.fromEntries(
    ['socat', 'curl'].map((name) => [name, `exec ${execFileSync('which', [name], { encoding: 'utf8' }).trim()} "$@"`]),
  ),
};

/** What a command takes for granted that the reader has done before it. */
const earlier = [
  [/^curl /, 'drivespec station plan.feature --limits limits.csv --db records.db --port 8700'],
  [/drivespec report$/, 'drivespec run'],
  [/^drivespec report shards/, 'drivespec run --out shards/1'],
] as const;

async function scratchProject(text) {
  const cwd = project(text.includes('drivespec init') ? {} : files);
  for (const folder of ['bin', 'node_modules']) mkdirSync(join(cwd, folder));
  for (const [name, script] of Object.entries(programs))
    writeFileSync(join(cwd, 'bin', name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  symlinkSync(root, join(cwd, 'node_modules/drivespec'));
  cpSync(join(root, 'plans'), join(cwd, 'plans'), { recursive: true });
  if (text.includes('line.db'))
    await createDatabase([['SN-0042', 'pass', {}, { measurements: [current(12)] }]], join(cwd, 'line.db'));
  for (const name of new Set(text.match(/ttyUSB\d/g))) {
    const pair = await ptyPair();
    symlinkSync(pair.a, join(cwd, name));
  }
  return cwd;
}

const { station } = JSON.parse(read('package.json')).scripts;
const seen = new Set();
const isNew = (line) => !seen.has(line) && seen.add(line);
/** A command that several pages give is run with the first. */
const runnable = [...codeBlocks('sh', 'console'), ...helpBlocks]
  .map((block) => ({
    page: block.page,
    commands: parseCommands(block).filter(({ line }) => !runsElsewhere(line) && isNew(line.replace(/^npx /, ''))),
  }))
  .filter(({ commands }) => commands.length > 0);

test.each(runnable.map(({ page, commands }) => [page, commands[0].line, commands]))(
  'the commands of %s work, from: %s',
  async (_page, _first, commands) => {
    const text = commands.map(({ line }) => line).join('\n');
    const cwd = await scratchProject(text);
    const before = earlier.filter(([pattern]) => commands.some(({ line }) => pattern.test(line)));
    const servers = [];
    let page = '';
    for (const { line, output } of [...before.map(([, line]) => ({ line, output: undefined })), ...commands]) {
      // Ports are free ones, and devices and temporary files are the project's own.
      const local = line
        .replace('npm run station', station.replace('node dist/app/cli/main.js', 'drivespec'))
        .replace(/(--port|-tcp) \d+/g, '$1 0')
        .replace(/\/(dev|tmp)\//g, './')
        .replace('http://127.0.0.1:8700', page)
        .replace(readyMade, '$& --name "[Ss]top"')
        .replace(/^socat/, 'socat -d -d')
        .replace(/ &$/, '');
      const serves = server.test(local);
      const started = launch('/bin/sh', ['-c', serves ? `exec ${local}` : local], {
        cwd,
        env: { PATH: join(cwd, 'bin') },
      });
      if (serves) {
        const [ready] = await started.printed(/^ready.*\n|starting data transfer loop/m);
        page = /http:\/\/[\d.:]+/.exec(ready)?.[0] ?? page;
        servers.unshift(started);
        continue;
      }
      const ended = await started.ended;
      expect(ended.code, `${line}\n${ended.output}`).toBe(failing.test(line) ? 1 : 0);
      if (output !== undefined) expect(ended.stdout).toBe(output);
      if (line.startsWith('curl ')) expect(JSON.parse(ended.stdout)).toMatchObject({ verdict: 'pass' });
    }
    for (const { child, ended, seen: said } of servers) {
      expect(child.exitCode, said.output).toBeNull();
      child.kill('SIGTERM');
      expect([0, 143], said.output).toContain((await ended).code);
    }
  },
);
