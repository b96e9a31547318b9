import { DriveFailure, WrongValue } from '../../core/base/errors';
import { formatAs, parseQuantity } from '../../core/measure/quantity';
import { type Point, Series } from '../../core/measure/series';
import { type Signal, signals } from '../../core/measure/signal';
import { type Kind, requireKind } from '../../core/measure/unit';
import { requireWindow } from '../../support/checks/grammar';
import { asGap } from '../../support/checks/sampling';
import { type Sentence, sentence } from '../../support/language/sentence';
import { isToldToTurn } from '../../support/scenario/motor-command';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { speedControl } from '../common/controls';
import { level, signal, speed, time } from '../common/parameters';
import { whileRunning } from './supply-and-load';

const usualWindowMs = 1000;
const shortestTimeoutMs = 30_000;
const windowsBeforeTimeout = 20;
const pointsPerWindow = 200;
const stableShare = 0.01;
/** Near zero a share means nothing, and this much counts as stable, in the base unit. */
const noiseFloors: Partial<Record<Kind, number>> = {
  current: 0.02,
  voltage: 0.05,
  power: 0.05,
  torque: 0.001,
  angle: 0.1,
};
const running = { windowMs: 400, band: 0.05, drift: 0.02 };

interface Wait {
  readonly signal: Signal;
  readonly windowMs: number;
  /** As in "Expected the speed `to become stable`". */
  readonly expected: string;
  holds(window: Series): boolean;
}

const timeoutMs = (windowMs: number): number => Math.max(shortestTimeoutMs, windowsBeforeTimeout * windowMs);

/** How far apart the means of a window's quarters are. Unlike its ripple, that is hardly affected by noise. */
function drift({ points }: Series): number {
  const size = Math.ceil(points.length / 4);
  const means = [0, 1, 2, 3].flatMap((quarter) => {
    const part = points.slice(quarter * size, (quarter + 1) * size);
    return part.length > 0 ? Series.of(part).mean : [];
  });
  return Math.max(...means) - Math.min(...means);
}

/** Reads the signal until its latest window is as wanted. */
async function awaitWindow(scenario: Scenario, { signal: watched, windowMs, expected, holds }: Wait): Promise<void> {
  const { clock, connection } = scenario;
  const intervalMs = Math.max(connection.config.sampleIntervalMs, windowMs / pointsPerWindow);
  const points: Point[] = [];
  for (const startMs = clock.now(); ; await clock.sleep(intervalMs)) {
    const reading = await connection.read(watched.name, { polling: true }).catch(asGap);
    const atMs = clock.now() - startMs;
    if (typeof reading === 'number') points.push({ atMs, value: reading });
    else points.length = 0;
    while (points.length > 3 && atMs - (points[1] as Point).atMs >= windowMs) points.shift();
    const window = Series.of(points);
    if (points.length >= 3 && window.durationMs >= windowMs && holds(window)) return;
    scenario.stepTimeout?.refresh();
    if (atMs < timeoutMs(windowMs)) continue;
    if (typeof reading !== 'number') throw reading;
    const [low, high] = [window.minimum, window.maximum].map((value) => formatAs(watched.kind, value));
    const faults = connection.background.isSuspended() ? [] : await connection.driver.faults();
    throw new DriveFailure(
      `Expected the ${watched.name} ${expected} within ${formatAs('time', timeoutMs(windowMs))}, but at the end it was between ${low} and ${high}.${faults.length > 0 ? ` The drive reports ${faults.join(', ')}.` : ''}`,
    );
  }
}

/** Starts the motor if need be, and waits until it has settled near that speed. */
export async function runAndSettle(scenario: Scenario, speedRpm: number): Promise<void> {
  const { standstillRpm } = scenario.plan.drive;
  const tolerance = (share: number): number =>
    Math.max(share * Math.abs(speedRpm), Math.min(standstillRpm, Math.abs(speedRpm) / 2 || Infinity));
  await speedControl.apply(scenario, speedRpm);
  await awaitWindow(scenario, {
    signal: signals.speed,
    windowMs: running.windowMs,
    expected: `to settle at ${formatAs('speed', speedRpm)} ± ${100 * running.band} %`,
    holds: (window) =>
      Math.abs(window.mean - speedRpm) <= tolerance(running.band) && drift(window) <= tolerance(running.drift),
  });
}

/** Starts the motor if need be, and waits until its speed is steady, at whatever its load allows. */
export async function startMotor(scenario: Scenario, speedRpm: number): Promise<void> {
  const { standstillRpm } = scenario.plan.drive;
  await speedControl.apply(scenario, speedRpm);
  await awaitWindow(scenario, {
    signal: signals.speed,
    windowMs: running.windowMs,
    expected: 'to become stable',
    holds: (window) =>
      (Math.abs(window.mean) > standstillRpm || Math.abs(speedRpm) <= standstillRpm) &&
      drift(window) <= Math.max(running.drift * Math.abs(speedRpm), standstillRpm),
  });
}

function planStable(plan: Plan, watched: Signal, windowMs: number, isSteady: Wait['holds']): Wait {
  plan.reads(watched);
  const { drive } = plan;
  // A motor that has yet to start is steady too.
  const mustTurn = watched.kind === 'speed' && isToldToTurn(plan.latestCommand(drive));
  const holds = (window: Series): boolean =>
    isSteady(window) && !(mustTurn && Math.abs(window.mean) <= drive.standstillRpm);
  return { signal: watched, windowMs, expected: 'to become stable', holds };
}

export const settlingSentences: readonly Sentence[] = [
  sentence`the motor is running at ${speed}`({
    yields: true,
    about:
      'Starts the motor if need be, and waits until its speed has settled within 5 % of that. It fails after 30 s.',
    example: 'Given a drive\nAnd the motor is running at 1500 rpm\nThen the speed is 1500 rpm ± 2 %',
    plan(plan, speedRpm) {
      plan.reads(signals.speed);
      speedControl.plan(plan, speedRpm);
    },
    run: runAndSettle,
  }),
  sentence`I wait until the ${signal} is stable`({
    yields: true,
    about: 'Waits until the signal has drifted by no more than 1 % in the last second. It fails after 30 s.',
    example:
      'Given a drive\nWhen I run the motor at 1500 rpm\nAnd I wait until the speed is stable\nThen the speed is 1500 rpm ± 1 %',
    plan(plan, watched) {
      const floor = watched.kind === 'speed' ? plan.drive.standstillRpm : (noiseFloors[watched.kind] ?? 0);
      return planStable(
        plan,
        watched,
        usualWindowMs,
        (window) => drift(window) <= Math.max(stableShare * Math.abs(window.mean), floor),
      );
    },
    run: awaitWindow,
  }),
  sentence`I wait until the ${signal} is stable within ${level} for ${time}`({
    yields: true,
    about:
      'Waits until its highest and lowest readings in that time are that close, for a slow signal. It fails after 20 times that time, or 30 s.',
    example: whileRunning(
      'When I wait until the temperature is stable within 1 K for 5 s',
      'Then the temperature is below 40 °C',
    ),
    plan(plan, watched, band, windowMs) {
      requireWindow(windowMs);
      const { value, unit } = parseQuantity(band);
      const isShare = unit.kind === 'percentage' && watched.kind !== 'percentage';
      if (!isShare) requireKind(unit, watched.kind, band);
      if (value <= 0) throw new WrongValue(`A band of ${band} holds nothing. Give a width above zero.`);
      return planStable(
        plan,
        watched,
        windowMs,
        ({ ripple, mean }) => ripple <= value * (isShare ? Math.abs(mean) / 100 : unit.scale),
      );
    },
    run: awaitWindow,
  }),
];
