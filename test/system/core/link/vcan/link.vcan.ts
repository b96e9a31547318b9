import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { openSocketCan } from '../../../../../core/link/socketcan';
import { canTraffic, everyKindOfFrame, watch } from '../../../../helpers/drives/can-traffic';
import { launch, root } from '../../../../helpers/drivespec';
import { eventually, linkContract } from '../../../../helpers/link-contract';

// These tests make and break interfaces, so they run only in a machine booted for them.
const run = (line: string) => void execFileSync('sh', ['-c', line]);
let made = 0;

function newInterface() {
  const name = `test${made++}`;
  run(`ip link add ${name} up type vcan`);
  return name;
}

async function open(name: string) {
  const link = await openSocketCan(name);
  onTestFinished(() => link.close());
  return watch(link);
}

linkContract('SocketCAN', {
  traffic: canTraffic,
  losable: true,
  // A virtual bus takes no time, so a burst must fit the receiver's socket buffer.
  burstBytes: 800,
  open: async () => {
    const name = newInterface();
    const cut = async () => run(`ip link set ${name} down`);
    return { near: await openSocketCan(name), far: await openSocketCan(name), cut };
  },
});

it('agrees with cansend on every kind of frame, and leaves out CAN FD', async () => {
  const name = newInterface();
  const [near, far] = [await open(name), await open(name)];
  for (const frame of ['141##0000102030405060708090A0B', ...everyKindOfFrame]) run(`cansend ${name} ${frame}`);
  near.send(...everyKindOfFrame);
  await eventually(() => expect(far.frames).toEqual([...everyKindOfFrame, ...everyKindOfFrame]));
  await eventually(() => expect(near.frames).toEqual(everyKindOfFrame));
});

it.each([
  ['bus-off', ['20000040#0000000000000000'], [/bus-off/]],
  ['a passive transmitter', ['20000004#0020000000000000'], [/nothing on the bus is acknowledging/]],
  ['16 missed acknowledgements', Array(16).fill('200000A0#0000000000000000'), [/acknowledging/]],
  ['passing noise', ['200000A0#0000000000000000', '20000002#0000000000000000', '20000004#0004000000000000'], []],
])('takes the error frames of %s for no data, and can still send the stop', async (_, errors, reports) => {
  const name = newInterface();
  const [near, far] = [await open(name), await open(name)];
  run([...errors, '141#01'].map((frame) => `cansend ${name} ${frame}`).join(';'));
  await eventually(() => expect(near.frames).toEqual(['141#01']));
  expect(near.troubles).toEqual(reports.map((report) => expect.stringMatching(report)));
  near.send('141#81');
  await eventually(() => expect(far.frames).toEqual(['141#01', '141#81']));
});

it('refuses a frame that the queue has no room for, and never sends it later', async () => {
  const name = newInterface();
  const [near, far] = [await open(name), await open(name)];
  run(`tc qdisc add dev ${name} root pfifo limit 0`);
  expect(() => near.send('141#A2')).toThrow(/nothing on the bus is acknowledging/);
  run(`tc qdisc del dev ${name} root`);
  near.send('141#81');
  await eventually(() => expect(far.frames).toEqual(['141#81']));
});

it('says why an interface does not open', async () => {
  const name = newInterface();
  run(`ip link set ${name} down`);
  await expect(openSocketCan(name)).rejects.toThrow(`${name} is down. Bring it up`);
  await expect(openSocketCan('can9')).rejects.toThrow('can9 does not exist');
  await expect(openSocketCan('lo')).rejects.toThrow('of another kind');
});

it('is lost when its interface is removed', async () => {
  const name = newInterface();
  const { losses } = await open(name);
  run(`ip link del ${name}`);
  await eventually(() => expect(losses).toEqual([expect.stringContaining(`${name} does not exist`)]));
});

it.each(['link.close()', 'process.exit()'])('lets a process on a silent bus end with %s', async (ending) => {
  const script = `require(process.argv[1]).openSocketCan('${newInterface()}').then((link) => ${ending})`;
  const { ended } = launch(process.execPath, ['-e', script, join(root, 'dist/core/link/socketcan.js')]);
  expect(await ended).toMatchObject({ code: 0, output: '' });
});
