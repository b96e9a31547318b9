import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { drivespec, feature, project } from '../../../helpers/drivespec';

const defectsIn = ({ stdout }) => JSON.parse(stdout).defects;

test('the ready-made specs catch every defect of the catalogue, on every protocol that has it', async () => {
  const catalogue = defectsIn(await drivespec(['mutate', '--list', '--json']));
  const cwd = project();
  const ended = await drivespec(['mutate', '--ready-made', '--json'], { cwd });
  expect(ended.stdout, ended.stderr).not.toBe('');
  const caught = defectsIn(ended).map(({ name, about, protocols }) => ({
    name,
    about,
    protocols: protocols.filter(({ by }) => by.length > 0).map(({ protocol }) => protocol),
  }));
  expect(caught).toEqual(catalogue);
  expect(new Set(catalogue.map(({ about }) => about)).size).toBeGreaterThanOrEqual(40);
  expect([ended.code, readdirSync(cwd)]).toEqual([0, []]);
});

async function mutate(text, args = [], files = {}) {
  const cwd = project({ 'a.feature': text, ...files });
  return { cwd, ...(await drivespec(['mutate', 'a.feature', ...args], { cwd })) };
}

const readsStatus = ['Given an STM32 drive', 'Then register STATUS reads IDLE'];
const stops = (family) => [
  `Given an ${family} drive`,
  'And I run the motor at 300 rpm',
  'And I wait 1 s',
  'When I stop the motor',
  'Then the motor stops within 5 s',
];

test('real links and power commands are left alone, and --all names every scenario that catches', async () => {
  let connections = 0;
  const listen = async () => {
    const server = createServer((socket) => socket.destroy(void connections++)).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    return { type: 'tcp', host: '127.0.0.1', port: server.address().port };
  };
  const touch = [process.execPath, '-e', 'require("fs").writeFileSync("switched", "")'];
  const spindle = {
    protocol: 'stm32-mcp',
    link: await listen(),
    power: { on: touch, off: touch },
    tachometer: { source: await listen(), teeth: 60, clock: '1 MHz' },
  };
  const measured = [...stops('STM32'), 'When I power-cycle the drive', 'Then the tachometer speed is below 6 rpm'];
  const files = {
    'rig.yaml': { drives: { spindle } },
    'steps.js': `require('@cucumber/cucumber').Before(() => console.log('not JSON'));`,
  };
  const args = ['--rig', 'rig.yaml', '--steps', 'steps.js', '--defect', 'ignores-stop', '--all', '--json'];
  const ended = await mutate(feature(measured, readsStatus, stops('STM32')), args, files);
  expect(ended.code, ended.output).toBe(0);
  expect(defectsIn(ended)).toMatchObject([{ name: 'ignores-stop', caught: true, by: ['1', '3'] }]);
  expect([connections, existsSync(join(ended.cwd, 'switched'))]).toEqual([0, false]);
});
