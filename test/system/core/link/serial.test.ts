import { execFile } from 'node:child_process';
import { closeSync, constants, openSync, writeFileSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { SerialPort } from 'serialport';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Timeline } from '../../../../core/base/clock';
import { RigError } from '../../../../core/base/errors';
import { readTextFile } from '../../../../core/files/text-file';
import type { ByteLink } from '../../../../core/link/link';
import { linkTypes, readHardwareLink } from '../../../../core/link/link-types';
import { openSerial } from '../../../../core/link/serial';
import { ThreadedSerialLink } from '../../../../core/link/serial-link';
import { byteTraffic, eventually, linkContract, record } from '../../../helpers/link-contract';
import { ptyPair } from '../../../helpers/pty';

const baud = 115_200;

async function open(path: string, settleMs?: number) {
  const link = await openSerial({ path, baud, settleMs });
  onTestFinished(() => link.close());
  return link;
}

function openAsInRig(name, keys) {
  const { type, settings } = readHardwareLink(
    linkTypes.find((one) => one.name === name),
    keys,
  );
  return type.open(settings);
}

function contractOverPtys(name: string, openNear: (path: string) => Promise<ByteLink>, burstBytes?: number) {
  linkContract(name, {
    traffic: byteTraffic,
    losable: true,
    burstBytes,
    open: async () => {
      const { a, b, unplug } = await ptyPair();
      return { near: await openNear(a), far: await open(b), cut: unplug };
    },
  });
}

contractOverPtys('a serial port', open);
// The binding's POSIX calls share one poller, and starve each other when both directions are full.
contractOverPtys(
  'a serial port without the poller, as on Windows',
  async (path) => new ThreadedSerialLink(path, await SerialPort.binding.open({ path, baudRate: baud })),
  2000,
);

describe('opening a serial port', () => {
  it('names the path and the cause when it is missing, a file or a folder', async () => {
    const folder = dirname((await ptyPair()).a);
    writeFileSync(join(folder, 'file'), 'text');
    for (const [path, cause] of [
      [join(folder, 'missing'), 'it does not exist'],
      [join(folder, 'file'), 'it is not a serial port'],
      [folder, 'it is not a serial port'],
    ] as const) {
      await expect(open(path)).rejects.toThrow(RigError);
      await expect(open(path)).rejects.toThrow(`${path}: ${cause}`);
    }
  });

  // Linux keeps a pty at 8 bits with no parity, but remembers the stop bits and which parity was asked for.
  it.each([
    [{}, ['-cstopb', '-parodd', 'hupcl']],
    [{ parity: 'odd', stopBits: 2 }, ['cstopb', 'parodd', 'hupcl']],
    [{ parity: 'even', dataBits: 7 }, ['-cstopb', '-parodd']],
  ])('gives it the character format of the rig file: %j', async (keys, flags) => {
    const { a } = await ptyPair();
    const link = await openAsInRig('serial', { path: a, ...keys });
    onTestFinished(() => link.close());
    const { stdout } = await promisify(execFile)('stty', ['-a', '-F', a]);
    expect(stdout.split(/\s+/)).toEqual(expect.arrayContaining(flags));
  });

  it.each([
    ['serial', { rts: false }],
    ['slcan', { dtr: true }],
  ])('says so when the port of a %s link has no lines for %j, and leaves it unlocked', async (type, keys) => {
    const { a } = await ptyPair();
    const error = await openAsInRig(type, { path: a, ...keys }).catch((thrown) => thrown);
    expect([error instanceof RigError, error.message]).toEqual([
      true,
      expect.stringContaining(`${a} refuses to set RTS and DTR`),
    ]);
    await open(a);
  });

  it('locks it until it is closed, and then it works again', async () => {
    const { a, b } = await ptyPair();
    const atB = record(await open(b), byteTraffic);
    for (const turn of [1, 2, 3]) {
      const link = await open(a);
      await expect(open(a)).rejects.toThrow(`${a}: it is busy`);
      link.send(Uint8Array.of(turn));
      await link.close();
    }
    await atB.receives([1, 2, 3]);
  });

  it('drops what came before it was opened and while it settled', async () => {
    const { a, b } = await ptyPair();
    const board = await open(b);
    board.send(Uint8Array.of(1));
    const opening = open(a, 1500);
    await sleep(200);
    board.send(Uint8Array.of(2));
    const atA = record(await opening, byteTraffic);
    board.send(Uint8Array.of(3));
    await atA.receives([3]);
  });
});

it('a port or another device that is named as a text file is refused, not read', async () => {
  for (const path of [(await ptyPair()).a, '/dev/zero']) {
    expect(() => readTextFile(path, { what: 'rig file', maxBytes: 1024 })).toThrow(`${path}: it is a device`);
  }
});

describe('an open serial port', () => {
  it('closes though nobody takes its output, and can be opened again', async () => {
    const { a } = await ptyPair();
    const link = await open(a);
    link.send(new Uint8Array(1_000_000));
    await link.close();
    await expect(open(a)).resolves.toHaveProperty('name', a);
  });

  it('does not keep what nobody took for a reader that comes much later', async () => {
    const { a, b } = await ptyPair();
    const link = await open(a);
    link.send(new Uint8Array(1_000_000));
    for (const _ of [1, 2]) {
      await sleep(2100);
      link.send(Uint8Array.of(0));
    }
    const atB = record(await open(b), byteTraffic);
    await eventually(() => {
      link.send(Uint8Array.of(1));
      expect(atB.bytes().at(-1)).toBe(1);
    });
    expect(atB.bytes().length).toBeLessThan(500_000);
  });

  it('delivers a reply that came during a stall before the timeout that fell due in it', async () => {
    const { a, b } = await ptyPair();
    const events: string[] = [];
    (await open(a)).listen({ message: () => events.push('reply') });
    const board = openSync(b, constants.O_WRONLY | constants.O_NOCTTY);
    onTestFinished(() => closeSync(board));
    await new Promise(setImmediate);
    new Timeline('real').after(10, () => events.push('timeout'));
    writeSync(board, 'x');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
    await eventually(() => expect(events).toHaveLength(2));
    expect(events).toEqual(['reply', 'timeout']);
  });
});

describe('a process with a serial port', () => {
  function run(path: string, body: string) {
    const script = `require('./core/link/serial').openSerial({ path: process.argv[1], baud: 9600 }).then(async (link) => { ${body} })`;
    const cwd = join(__dirname, '../../../..');
    return promisify(execFile)(process.execPath, ['-r', 'ts-node/register', '-e', script, path], {
      cwd,
      timeout: 90_000,
    });
  }

  it('exits by itself once the port is closed, even with output stuck', async () => {
    const { stdout } = await run(
      (await ptyPair()).a,
      `link.send(new Uint8Array(1e6)); await link.close(); console.log('closed')`,
    );
    expect(stdout).toBe('closed\n');
  });

  it('exits by itself once the port is unplugged', async () => {
    const { a, unplug } = await ptyPair();
    const running = run(
      a,
      `link.listen({ message() {}, lost: (error) => console.log(error.message) }); console.log('open')`,
    );
    running.child.stdout?.once('data', unplug);
    expect((await running).stdout).toContain(`${a} was unplugged`);
  });

  it("gets a listener's exception as an ordinary uncaught one, and the port lives on", async () => {
    const { a, b } = await ptyPair();
    const board = await open(b);
    const running = run(
      a,
      `let count = 0;
       process.on('uncaughtException', () => (++count < 2 ? console.log('again') : link.close().then(() => console.log('done'))));
       link.listen({ message() { throw new Error('listener'); } });
       console.log('open')`,
    );
    running.child.stdout?.on('data', (line) => line.includes('done') || board.send(Uint8Array.of(1)));
    expect((await running).stdout).toBe('open\nagain\ndone\n');
  });
});
