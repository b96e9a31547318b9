import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { project } from '../../../test/helpers/drivespec';
import { parseRig } from '../config/rig-file';
import { OpenRig } from '../session/open-rig';
import { askHolder, lockAddress, tryLock } from './lock-socket';
import { Locks } from './locks';

const claim = (name) => ({ key: randomUUID(), name });
const holder = { pid: 7, command: 'drivespec run', rig: 'old', since: '2026-01-01T00:00:00Z' };

function locksOf(name) {
  const locks = new Locks(name);
  onTestFinished(() => locks.release());
  return locks;
}

function reserve(link, keys = { protocol: 'stm32-mcp' }) {
  const rig = parseRig(JSON.stringify({ drives: { one: { ...keys, link } } }), 'bench.yaml');
  const open = new OpenRig(rig, { guarded: true });
  onTestFinished(() => open.close());
  return open.reserve(rig.drives).then(() => open);
}

it('turns a second run away with the name of the first, and leaves it none of its other locks', async () => {
  const [free, port] = [
    { key: `a ${randomUUID()}`, name: 'COM2' },
    { key: `b ${randomUUID()}`, name: 'COM3' },
  ];
  await locksOf('first').take([port]);
  await expect(locksOf('second').take([free, port])).rejects.toThrow(
    new RegExp(`^COM3 is in use by process ${process.pid} \\(.+\\) on the rig "first", since \\d{4}-.*--wait`),
  );
  expect(await locksOf('third').take([free])).toBe(true);
});

it('lets two runs that want the same two locks in opposite orders both have their turn', async () => {
  const [a, b] = [claim('a'), claim('b')];
  const turn = async (claims) => {
    const locks = locksOf('rig');
    await locks.take(claims, { waitMs: 60_000 });
    const { length } = locks.keys;
    locks.release();
    return length;
  };
  expect(await Promise.all([turn([a, b]), turn([b, a]), turn([a, b]), turn([b, a])])).toEqual([2, 2, 2, 2]);
});

it('ends a wait when its time is up or it is given up', async () => {
  const port = claim('COM3');
  await locksOf('first').take([port]);
  await expect(locksOf('second').take([port], { waitMs: 150 })).rejects.toThrow('not free within 150 ms');
  const told = [];
  const waitOptions = { waitMs: 60_000, onWait: (message) => told.push(message), givenUp: () => told.length > 0 };
  expect(await locksOf('third').take([port], waitOptions)).toBe(false);
  expect(told).toEqual([expect.stringContaining('on the rig "first"')]);
});

it('waits for a guardian even when it was told to wait for nobody', async () => {
  const port = claim('COM3');
  const guardian = await tryLock(lockAddress(port.key, 'guardian'), holder);
  const told = [];
  const onWait = (message) => told.push(message) && guardian.release();
  expect(await locksOf('next').take([port], { onWait })).toBe(true);
  expect(told).toEqual([expect.stringContaining('COM3 is being made safe by the guardian of process 7')]);
});

it('takes over the socket file of a killed process, but not of a live one', async () => {
  const address = join(project(), 'lock');
  const code = `require('net').createServer((s) => s.end()).listen(process.argv[1], () => console.log('up'))`;
  const child = spawn(process.execPath, ['-e', code, address]);
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child.stdout, 'data');
  expect(await tryLock(address, holder)).toBeUndefined();
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(existsSync(address)).toBe(true);
  const lock = await tryLock(address, holder);
  expect(await askHolder(address)).toEqual(holder);
  lock.release();
});

it('knows a port through a symlink, and as an SLCAN adapter', async () => {
  const folder = project({ port: '' });
  symlinkSync(join(folder, 'port'), join(folder, 'alias'));
  await reserve({ type: 'serial', path: join(folder, 'port') });
  const adapter = { type: 'slcan', path: join(folder, 'alias') };
  await expect(reserve(adapter, { protocol: 'myactuator' })).rejects.toThrow('is in use by');
});

it('knows a TCP address by any of its names, and keeps it until the rig is closed, not only its links', async () => {
  const first = await reserve({ type: 'tcp', host: '127.0.0.1', port: 7 });
  await first.closeLinks();
  await expect(reserve({ type: 'tcp', host: 'localhost', port: 7 })).rejects.toThrow('localhost:7 is in use by');
  await first.close();
  await reserve({ type: 'tcp', host: 'localhost', port: 7 });
});

it('shares a SocketCAN bus, but no motor on it', async () => {
  const bus = { type: 'socketcan', interface: `can${process.pid}` };
  await reserve(bus, { protocol: 'myactuator', id: 1 });
  await reserve(bus, { protocol: 'myactuator', id: 2 });
  await expect(reserve(bus, { protocol: 'myactuator', id: 2 })).rejects.toThrow('(motor 2) is in use by');
});
