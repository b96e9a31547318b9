import { expect, it, onTestFinished } from 'vitest';
import { openSerial } from '../../../../core/link/serial';
import { openSlcan } from '../../../../core/link/slcan';
import { SlcanAdapter } from '../../../../core/link/slcan-adapter';
import { expectServosPass, rigOn } from '../../../helpers/drives/can-servos';
import { canTraffic, watch } from '../../../helpers/drives/can-traffic';
import { feature, launch, runFeature, startSim } from '../../../helpers/drivespec';
import { eventually, linkContract } from '../../../helpers/link-contract';
import { ptyPair } from '../../../helpers/pty';

const port = (path) => openSerial({ path, baud: 115_200 });
const host = async (path, latencyMs) => openSlcan(await port(path), { bitrate: 1_000_000, latencyMs });

linkContract('SLCAN over ptys', {
  traffic: canTraffic,
  losable: true,
  burstBytes: 20_000,
  open: async () => {
    const { a, b, unplug } = await ptyPair();
    const far = new SlcanAdapter(await port(a));
    return { near: await host(b, 10_000), far, cut: unplug };
  },
});

it('two servos behind one simulated adapter pass a spec', async () => {
  const { a, b } = await ptyPair();
  await startSim('myactuator', '--slcan', a, '--id', '1', '--id', '2');
  await expectServosPass({ type: 'slcan', path: b });
});

it('serves a host that was started first', async () => {
  const { a, b } = await ptyPair();
  const { link, send, frames } = watch(await host(b, 0));
  onTestFinished(() => link.close());
  await startSim('myactuator', '--slcan', a, '--set', 'id=5');
  send('145#3600000000008000');
  await eventually(() => expect(frames).toEqual(['145#3600000000008000']));
});

it('serves python-can, twice over', async () => {
  const { a, b } = await ptyPair();
  await startSim('myactuator', '--slcan', a);
  const script = `
import can, sys
for request in ("3600000000008000", "3000000000000000"):
    with can.Bus(interface="slcan", channel=sys.argv[1], bitrate=1000000, sleep_after_open=0) as bus:
        bus.send(can.Message(arbitration_id=0x141, is_extended_id=False, data=bytes.fromhex(request)))
        reply = bus.recv(30)
        print("%X#%s" % (reply.arbitration_id, reply.data.hex()))`;
  const { output } = await launch('/usr/bin/python3', ['-c', script, b]).ended;
  expect(output).toBe('141#3600000000008000\n141#3000000000008000\n');
});

it('blames the rig, not the drive, for a frame that the adapter refuses', async () => {
  const { a, b } = await ptyPair();
  const adapter = await port(a);
  onTestFinished(() => adapter.close());
  adapter.listen({ message: (bytes) => Buffer.from(bytes).includes('t') && adapter.send(Uint8Array.of(7)) });
  const spec = feature(['Given a drive', 'Then the speed is below 5 rpm']);
  const { code, output } = await runFeature(spec, { rig: rigOn({ type: 'slcan', path: b }) });
  expect({ code, output }).toEqual({ code: 3, output: expect.stringContaining('refused a frame') });
});
