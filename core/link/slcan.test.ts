import { describe, expect, it, onTestFinished } from 'vitest';
import { everyKindOfFrame, watch } from '../../test/helpers/drives/can-traffic';
import { eventually } from '../../test/helpers/link-contract';
import { Timeline } from '../base/clock';
import type { ByteLink } from './link';
import { serialLoopback } from './loopback';
import { openSlcan } from './slcan';
import { SlcanAdapter } from './slcan-adapter';

const cable = () => serialLoopback(new Timeline('real'), 10_000_000);
const options = { bitrate: 500_000, latencyMs: 500 };

/** One end of the cable, as a terminal that may answer each line. */
function terminal(port: ByteLink, answer = (_line: string) => '') {
  const type = (text: string) => text && port.send(Buffer.from(text, 'latin1'));
  const lines = [''];
  port.listen({
    message: (bytes) => {
      for (const character of Buffer.from(bytes).toString('latin1')) {
        if (character === '\r') type(answer(lines.at(-1) ?? ''));
        if (character === '\r') lines.push('');
        else lines[lines.length - 1] += character;
      }
    },
  });
  return { type, shows: (text: string) => eventually(() => expect(lines.join('\r')).toBe(text)) };
}

async function hostOf(answer: (line: string) => string) {
  const { host, device } = cable();
  const adapter = terminal(device, answer);
  const link = await openSlcan(host, options);
  onTestFinished(() => link.close());
  return { adapter, ...watch(link) };
}

const lawicel = (line: string) => ({ '': '\x07', C: '\x07', V: 'V1013\r' })[line] ?? (line[0] === 't' ? 'z\r' : '\r');

describe('the host', () => {
  it.each([
    ['answers as Lawicel does', lawicel, 'V\r'],
    ['says nothing', () => '', ''],
    ['gives only a version in words', (line: string) => (line === 'V' ? '9fddea4 canable-fw\r' : ''), ''],
    ['refuses V', (line: string) => (line === 'V' ? '\x07' : '\r'), ''],
  ])('sets up, uses and closes an adapter that %s', async (_, answer, version) => {
    const { adapter, link, send, frames, troubles } = await hostOf(answer);
    send('141#9A');
    adapter.type('junk\rt1412AA\rt1411BB1234\r');
    await eventually(() => expect(frames).toEqual(['141#BB']));
    await link.close();
    await adapter.shows(`\rC\rV\rS6\rO\r${version}t14119A\rC\r`);
    expect(troubles).toEqual([]);
  });

  it.each(['S6', 'O'])('does not open if the adapter refuses %s', async (command) => {
    const opening = hostOf((line) => (line === command ? '\x07' : lawicel(line)));
    await expect(opening).rejects.toThrow(/refused to open its channel at 500000 bit\/s/);
  });

  it('does not open a port that echoes', async () => {
    await expect(hostOf((line) => `${line}\r`)).rejects.toThrow(/echoes/);
  });

  it('reports a refused frame, does not repeat it, and can still send', async () => {
    const { adapter, send, troubles, losses } = await hostOf((line) => (line === 't1411A2' ? '\x07' : lawicel(line)));
    send('141#A2');
    await eventually(() => expect(troubles).toEqual([expect.stringMatching(/refused a frame/)]));
    send('141#81');
    await adapter.shows('\rC\rV\rS6\rO\rV\rt1411A2\rt141181\r');
    expect(losses).toEqual([]);
  });
});

describe('the simulated adapter', () => {
  const plugIn = () => {
    const { host, device } = cable();
    return { host, bus: watch(new SlcanAdapter(device)) };
  };

  it('answers commands, and takes frames only while its channel is open', async () => {
    const { host, bus } = plugIn();
    const { type, shows } = terminal(host);
    type('t1010\rV\rC\rt1020\r?\rS8\rL\rt1030\rO\rO\rT000001040\rC\r');
    await shows('z\rV1013\r\r\x07\x07\r\r\x07\r\rZ\r\r');
    expect(bus.frames).toEqual(['101#', '00000104#']);
  });

  it('passes on nothing from the bus while it is closed', async () => {
    const { host, bus } = plugIn();
    const { type, shows } = terminal(host);
    type('C\r');
    await shows('\r');
    bus.send('141#01');
    type('O\r');
    await shows('\r\r');
    bus.send('141#02');
    await shows('\r\rt141102\r');
  });

  it('carries every kind of frame for a host that follows one killed in mid-line, with timestamps left on', async () => {
    const { host, bus } = plugIn();
    terminal(host).type('Z1\rt14');
    const near = watch(await openSlcan(host, options));
    near.send(...everyKindOfFrame);
    bus.send(...everyKindOfFrame);
    await eventually(() => expect([near.frames, bus.frames]).toEqual([everyKindOfFrame, everyKindOfFrame]));
  });
});
