import { expect, it } from 'vitest';
import { createDecoder } from '../../../protocol/alientek/decoder';
import { fromHex } from '../../../protocol/bytes';
import vectors from '../../../test/vectors/alientek.json';
import { Timeline } from '../../base/clock';
import { readSettings } from '../../measure/setting';
import { simulator } from './simulator';

const [getAll, run, stop, brake] = ['C5192A935C', 'C521026CF85C', 'C521016DB85C', 'C52103AC395C'];
const [forward300, reverse300] = ['C523012C6FCD5C', 'C523FED41D8D5C'];

function bench(firmware, settings = {}) {
  const clock = new Timeline('virtual');
  const decoder = createDecoder();
  const heard = [];
  const device = simulator.powerOn(
    { clock, seed: 1, send: (bytes) => heard.push(...decoder.push(bytes)) },
    { firmware, settings: readSettings(simulator.settings(firmware), settings), defects: [], options: {} },
  );
  const send = async (hex, waitMs = 100) => {
    device.receive(fromHex(hex));
    await clock.sleep(waitMs);
  };
  const ask = () => {
    heard.length = 0;
    device.receive(fromHex(getAll));
    return [...heard];
  };
  const values = () => Object.assign({}, ...ask().map((frame) => frame.values));
  return { clock, heard, device, send, ask, values, rpm: () => device.motors()[0].speedRpm };
}

it('the demo answers "get all" with 18 frames of 229 bytes', () => {
  const frames = bench('alientek-demo').ask();
  expect([frames.length, frames.reduce((sum, { message }) => sum + message.length, 0)]).toEqual([18, 229]);
});

it('the DC demo starts at 50 rpm, ignores stop, and drops too large a step', async () => {
  const { send, rpm } = bench('alientek-demo');
  await send(forward300);
  await send(run);
  await send(stop, 2000);
  expect(rpm()).toBeCloseTo(50, 0);
  await send(forward300);
  await send(reverse300, 2000);
  expect(rpm()).toBeCloseTo(300, 0);
});

it('a demo loses the command that follows another within two passes', async () => {
  const { send, values } = bench('alientek-demo');
  await send(run, 15);
  await send(brake);
  expect(values().state).toBe('running');
  await send(brake);
  expect(values().state).toBe('braking');
});

it.each([
  [{ sensorLost: true }, 'error', ['sensor']],
  [{ shorted: true }, 'error', ['over-current']],
  [{ ambientC: 90 }, 'error', ['over-temperature']],
  [{ blocked: true }, 'stalled', []],
])('%o trips the drive until its cause has gone and it is told to stop', async (cause, state, faults) => {
  const { clock, device, send, values } = bench('manual');
  await send(forward300 + run, 1000);
  device.change(cause);
  await clock.sleep(2000);
  device.change({ sensorLost: false, shorted: false, ambientC: 25, blocked: false });
  await send(run);
  expect(values()).toMatchObject({ state, faults });
  await send(stop);
  expect(values()).toMatchObject({ state: 'idle', faults: [] });
});

const hostVectors = vectors.filter(({ direction }) => direction === 'host-to-drive');

/** What the BLDC demo, which has no step limiter and shows its set-point, makes of some bytes. */
async function outcome(bytes, crcOrder) {
  const { heard, send, values, ask } = bench('alientek-demo', { demo: 'bldc', crcOrder });
  await send(bytes);
  const stream = heard.map(({ message }) => Buffer.from(message).toString('hex')).join('');
  const setpoint = heard.findLast(({ name }) => name === 'waveform')?.values.channels[1];
  const pid1 = Object.values(ask().find(({ name }) => name === 'PID 1')?.values ?? {}).map(Math.fround);
  return { stream, setpoint, pid1, ctrlCode: values().state === 'running' ? 2 : 0 };
}

it.each(hostVectors.filter(({ hadEffect }) => !hadEffect))(
  'the demo does nothing about "$name"',
  async ({ bytes, firmwareCrcOrder }) => {
    expect(await outcome(bytes, firmwareCrcOrder)).toEqual(await outcome('00', firmwareCrcOrder));
  },
);

it.each(hostVectors.filter(({ name }) => /then|back to back|holds/.test(name)))(
  'the demo takes "$name" as firmware does',
  async ({ bytes, firmwareCrcOrder, decoded }) => {
    expect(await outcome(bytes, firmwareCrcOrder)).toMatchObject(decoded);
  },
);
