import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { project, root, start } from './drivespec';
import { ptyPair } from './pty';

async function listen(onSocket = () => {}) {
  const server = createServer({ noDelay: true }, onSocket).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

/** Sends lines to a simulated instrument, and gives its replies. */
export async function ask(port, ...lines) {
  const socket = connect(port, '127.0.0.1');
  let text = '';
  socket.write(`${[...lines, '*OPC?'].join('\n')}\n`);
  for await (const chunk of socket) {
    text += chunk;
    if (text.split('\n').length > lines.filter((line) => line.includes('?')).length + 1) break;
  }
  return text.trim().split(/\r?\n/).slice(0, -1);
}

/**
 * examples/bench.yaml, changed by `edit`, under `sim --rig` in another process. `rig` reaches it through taps, which
 * put each line and each STM32 stop into `sent`, in order. `ports` are the simulator's own. `edits` has a function
 * for each instrument whose lines are to be changed on their way there. An SLCAN link gets a pty, and no tap.
 */
export async function serveBench({ edit = (_rig) => {}, args = [] } = {}) {
  const rig = parse(readFileSync(join(root, 'examples/bench.yaml'), 'utf8'));
  edit(rig);
  const all = Object.entries({ ...rig.instruments, ...rig.drives });
  const devices = all.filter(([, { link }]) => link?.type !== 'slcan');
  const adapters = all.filter((device) => !devices.includes(device)).map(([, { link }]) => link);
  const cables = await Promise.all(adapters.map(() => ptyPair()));
  for (const [index, link] of adapters.entries()) link.path = cables[index].b;
  const spare = await Promise.all(devices.map(() => listen()));
  const ports = Object.fromEntries(devices.map(([name], index) => [name, spare[index].address().port]));
  for (const [name, device] of devices) device.link = { type: 'tcp', port: ports[name] };
  const cwd = project({ 'rig.yaml': rig });
  await Promise.all(spare.map((server) => once(server.close(), 'close')));
  const sim = start(['sim', '--rig', 'rig.yaml', ...args], { cwd });
  // Another test may have taken one of the ports meanwhile.
  const problem = await sim.printed(/^ready/m).catch((error) => error);
  if (problem instanceof Error)
    return /port is in use/.test(problem.message) ? serveBench({ edit, args }) : Promise.reject(problem);
  for (const [index, link] of adapters.entries()) link.path = cables[index].a;
  const sent = [];
  const edits = {};
  for (const [name, device] of devices) {
    const tap = await listen((near) => {
      const far = connect({ port: ports[name], host: '127.0.0.1', noDelay: true });
      for (const [one, other] of [
        [near, far],
        [far, near],
      ])
        one.on('error', () => {}).on('close', () => other.end());
      far.pipe(near);
      near.on('data', (bytes) => {
        if (name in rig.instruments) sent.push(...String(bytes).trim().split(/\r?\n/));
        else if (bytes.includes(Buffer.from('03010206', 'hex'))) sent.push('STOP');
        far.write(edits[name]?.(String(bytes)) ?? bytes);
      });
    });
    onTestFinished(() => void tap.close());
    device.link = { type: 'tcp', port: tap.address().port, latency: '200 ms' };
  }
  /** The commands that change something, each once in a row. */
  const commands = () =>
    sent.filter((line) => !/\?|NSEL/.test(line)).filter((line, index, all) => line !== all[index - 1]);
  return { rig, ports, sent, commands, edits };
}
