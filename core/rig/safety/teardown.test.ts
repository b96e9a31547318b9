import { expect, it } from 'vitest';
import { Timeline } from '../../base/clock';
import { NoReading } from '../../measure/reading';
import { stopWithTachometer } from './teardown';

/** A blind drive whose shaft loses 100 rpm a second from 900 rpm, and whose tachometer fails at that time. */
async function stopWith(failsAtMs, stopTimeoutMs) {
  const clock = new Timeline('virtual');
  const driver = {
    stop: async () => {},
    state: async () => ({ phase: 'stopped', name: 'IDLE' }),
    read: () => Promise.reject(new NoReading('blind', '')),
  };
  const read = async () =>
    clock.now() < failsAtMs ? Math.max(900 - clock.now() / 10, 0) : Promise.reject(new Error('Unplugged.'));
  const host = {
    shafts: { get: () => ({ hasTachometer: true }) },
    tachometer: () => ({ read, close() {} }),
    remark() {},
  };
  const outcome = await stopWithTachometer({ stopTimeoutMs, standstillRpm: 6, family: {} }, driver, clock, host);
  return [outcome.unconfirmed.length, outcome.unobserved.length, Math.round(clock.now() / 1000)];
}

it('a tachometer that fails does not cut short the coast that it has shown, and confirms no rest', async () => {
  expect(await stopWith(Infinity, 20_000)).toEqual([0, 0, 9]);
  expect(await stopWith(1000, 20_000)).toEqual([0, 1, 9]);
  expect(await stopWith(1000, 5000)).toEqual([1, 0, 5]);
  expect(await stopWith(0, 20_000)).toEqual([0, 1, 0]);
});
