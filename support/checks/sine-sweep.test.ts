import { expect, it } from 'vitest';
import { bandwidth, sweepFrequencies } from '../../core/measure/metrics/frequency-response';
import { runSineSweep } from './sine-sweep';

/** Sweeps a first-order lag with a bandwidth of 10 Hz, over a link that takes 1 ms an exchange. */
async function measure({ stallMs = (_count) => 0, reportsEveryMs = 0, countRpm = 1e-6 } = {}) {
  let nowMs = 0;
  let count = 0;
  let setPointRpm = 1000;
  let speedRpm = 1000;
  let report = { atMs: 0, rpm: 1000 };
  const sleep = async (ms) => {
    nowMs += ms;
    speedRpm += (setPointRpm - speedRpm) * (1 - Math.exp((-2 * Math.PI * ms) / 100));
  };
  const connection = {
    config: { standstillRpm: 10, link: { latencyMs: 0 } },
    speedControl: async () => async (rpm) => {
      await sleep(0.5);
      setPointRpm = rpm;
      await sleep(0.5 + stallMs(count++));
    },
    async read() {
      await sleep(0.5);
      if (nowMs - report.atMs >= reportsEveryMs)
        report = { atMs: nowMs, rpm: countRpm * Math.round(speedRpm / countRpm) };
      await sleep(0.5);
      return report.rpm;
    },
  };
  const response = [];
  await runSineSweep(
    { clock: { now: () => nowMs, sleep }, connection },
    { centreRpm: 1000, amplitudeRpm: 50, frequenciesHz: sweepFrequencies(4, 25) },
    response,
  );
  return { response, ...bandwidth(response) };
}

it('measures the gain and the phase of a first-order lag', async () => {
  const { response, value } = await measure();
  for (const { hz, gain, phaseDeg } of response) {
    expect(gain).toBeCloseTo(1 / Math.hypot(1, hz / 10), 2);
    expect(phaseDeg).toBeCloseTo((-Math.atan(hz / 10) * 180) / Math.PI, 0);
  }
  expect(value).toBeCloseTo(10, 1);
});

it('measures again what a stall has spoilt', async () => {
  const { value, uncertainty } = await measure({ stallMs: (count) => (count % 190 === 5 ? 70 : 0) });
  expect(value).toBeCloseTo(10, 1);
  expect(uncertainty.max - uncertainty.min).toBeLessThan(0.5);
});

it('gives up on a link that keeps stalling', async () => {
  await expect(measure({ stallMs: (count) => (count % 10 === 5 ? 70 : 0) })).rejects.toThrow(
    /at 4 Hz: .* kept stalling/,
  );
});

it.each([
  { reportsEveryMs: 10 },
  { reportsEveryMs: 25 },
  { reportsEveryMs: 50 },
  { reportsEveryMs: 100 },
  { reportsEveryMs: 200 },
  { countRpm: 6 },
  { countRpm: 25 },
  { countRpm: 60 },
])('does not rule out the true bandwidth with readings that have %o', async (readings) => {
  const { uncertainty } = await measure(readings);
  expect(uncertainty.min).toBeLessThan(10);
  expect(uncertainty.max).toBeGreaterThan(10);
});

it('has no bandwidth for a reading that is too coarse ever to change', async () => {
  expect(await measure({ countRpm: 125 })).toMatchObject({
    value: Number.NaN,
    missing: expect.stringMatching(/reading/),
  });
});
