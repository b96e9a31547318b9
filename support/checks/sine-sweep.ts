import { DriveFailure, RigError } from '../../core/base/errors';
import { describeHz } from '../../core/measure/metrics/frequency-response';
import {
  findResolution,
  fitSine,
  type Period,
  type SineResponse,
  type SineSample,
} from '../../core/measure/metrics/sine-fit';
import { formatAs } from '../../core/measure/quantity';
import { signals } from '../../core/measure/signal';
import type { Scenario } from '../scenario/scenario';

/** A sine on the speed set-point, at one frequency after another. */
export interface SineSweep {
  readonly centreRpm: number;
  readonly amplitudeRpm: number;
  readonly frequenciesHz: readonly number[];
}

/** Set-points in a period: what is sent if the link allows, and the fewest that make a sine. */
const perPeriod = { wanted: 40, fewest: 5 };
/** Timers are no finer than this. */
const shortestIntervalMs = 1;
const probe = { samples: 21, longestMs: 3000 };
/** The periods that let the loop settle on a frequency, and those that are measured. */
const settlingPeriods = (hz: number): number => Math.ceil(0.2 * hz);
const measuredPeriods = (hz: number): number => Math.max(Math.ceil(0.5 * hz), 3);
/** A frequency is given up when stalls have made it last this long. */
const longestMs = (hz: number): number => 20_000 + (3000 * (settlingPeriods(hz) + measuredPeriods(hz))) / hz;

export const longestSweepMs = ({ frequenciesHz }: SineSweep): number =>
  frequenciesHz.reduce((sum, hz) => sum + longestMs(hz) + 1000 / hz, 0);

/** Sends a set-point and reads the speed, and then waits until `intervalMs` have passed in all. */
type Exchange = (offsetRpm: number, intervalMs: number) => Promise<SineSample>;

async function openExchange(
  { clock, connection }: Scenario,
  { centreRpm, amplitudeRpm }: SineSweep,
): Promise<Exchange> {
  const setSpeed = await connection.speedControl(centreRpm + Math.sign(centreRpm) * amplitudeRpm);
  return async (offsetRpm, intervalMs) => {
    const startMs = clock.now();
    await setSpeed(centreRpm + offsetRpm);
    const sentMs = clock.now();
    const speedRpm = await connection.read(signals.speed.name);
    const readMs = clock.now();
    if (!Number.isFinite(speedRpm)) throw new DriveFailure(`The speed read ${speedRpm} during the sweep.`);
    if (readMs < startMs + intervalMs) await clock.sleep(startMs + intervalMs - readMs);
    return {
      setPoint: { atMs: (startMs + sentMs) / 2, value: offsetRpm },
      reading: { atMs: (sentMs + readMs) / 2, value: speedRpm - centreRpm },
      exchangeMs: readMs - startMs,
    };
  };
}

const intervalsMs = (samples: readonly SineSample[]): number[] =>
  samples.slice(1).map(({ setPoint }, index) => setPoint.atMs - (samples[index]?.setPoint.atMs ?? 0));

/** The usual time from one set-point to the next. Throws if that is too long for `highestHz`. */
async function probeLink({ clock }: Scenario, exchange: Exchange, highestHz: number): Promise<number> {
  let bestMs = Infinity;
  // A busy moment of this computer is no reason to refuse the link.
  for (const endMs = clock.now() + probe.longestMs; clock.now() < endMs; ) {
    const samples: SineSample[] = [];
    while (samples.length < probe.samples) samples.push(await exchange(0, shortestIntervalMs));
    bestMs = Math.min(bestMs, intervalsMs(samples).sort((a, b) => a - b)[probe.samples >> 1] ?? Infinity);
    if (bestMs * perPeriod.fewest * highestHz <= 1000 + 1e-6) return bestMs;
  }
  const allowedHz = 1000 / (bestMs * perPeriod.fewest);
  const digit = 10 ** (Math.floor(Math.log10(allowedHz)) - 1);
  throw new RigError(
    `The link is too slow for a sine of ${describeHz(highestHz)}: a set-point and a reading take ${formatAs('time', Number(bestMs.toPrecision(3)))}, and a period needs ${perPeriod.fewest} of each. It allows up to ${describeHz(Math.floor(allowedHz / digit) * digit)}. End the sweep there, or use a faster link.`,
  );
}

/** Runs the sine until enough whole periods have passed without a stall. It ends where the sine rises through its centre. */
async function capture(
  { clock }: Scenario,
  exchange: Exchange,
  amplitudeRpm: number,
  hz: number,
  linkMs: number,
): Promise<Period[]> {
  const periodMs = 1000 / hz;
  const intervalMs = Math.max(periodMs / perPeriod.wanted, shortestIntervalMs);
  const stallMs = Math.min(Math.max(periodMs / 6, 2.5 * linkMs), periodMs / 2);
  const originMs = clock.now();
  const periods: Period[] = [];
  let samples: SineSample[] = [];
  for (let index = 0; periods.length < measuredPeriods(hz); index++) {
    const startMs = originMs + index * periodMs;
    if (index * periodMs > longestMs(hz))
      throw new RigError(
        `Cannot measure the response at ${describeHz(hz)}: the link or this computer kept stalling for over ${formatAs('time', Number(stallMs.toPrecision(2)))}. End the sweep at a lower frequency, or use a steadier link.`,
      );
    while ((samples.at(-1)?.setPoint.atMs ?? -Infinity) < startMs + periodMs)
      samples.push(
        await exchange(amplitudeRpm * Math.sin((2 * Math.PI * (clock.now() - originMs)) / periodMs), intervalMs),
      );
    const since = (atMs: number): SineSample[] =>
      samples.slice(
        Math.max(
          samples.findLastIndex(({ reading }) => reading.atMs < atMs),
          0,
        ),
      );
    // The loop is still answering a stall that came just before the period.
    samples = since(startMs - periodMs / 2);
    const gapMs = Math.max(...intervalsMs(samples), ...samples.map(({ exchangeMs }) => exchangeMs));
    if (index >= settlingPeriods(hz) && gapMs <= stallMs) periods.push({ startMs, samples: since(startMs) });
  }
  return periods;
}

/** Adds the response at each frequency to `response` as it is measured, and leaves the set-point at the centre. */
export async function runSineSweep(scenario: Scenario, sweep: SineSweep, response: SineResponse[]): Promise<void> {
  const { standstillRpm, link } = scenario.connection.config;
  const exchange = await openExchange(scenario, sweep);
  const linkMs = await probeLink(scenario, exchange, Math.max(...sweep.frequenciesHz));
  let finestRpm = Infinity;
  for (const hz of sweep.frequenciesHz) {
    const periods = await capture(scenario, exchange, sweep.amplitudeRpm, hz, linkMs);
    finestRpm = Math.min(finestRpm, findResolution(periods.flatMap(({ samples }) => samples)));
    // A reading that never changes does not show its resolution, but a drive can tell a speed from its standstill.
    const resolution = finestRpm < Infinity ? finestRpm : standstillRpm;
    response.push(fitSine(hz, periods, { resolution, latencyMs: link.latencyMs }));
  }
  await exchange(0, 0);
}
