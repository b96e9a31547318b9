import { type DriveFailure, OutOfOrder, SpecError } from '../../core/base/errors';
import { formatQuantity } from '../../core/measure/quantity';
import type { Signal } from '../../core/measure/signal';
import { fromBase, type Unit } from '../../core/measure/unit';
import type { ReadSource } from '../../core/rig/session/connection';
import type { Plan } from '../scenario/plan';
import { type Observable, observeSignal } from './observable';

/** One quantity of a sweep, with its set-points in the base unit. */
export interface SweepAxis {
  readonly name: string;

  readonly unit: Unit;
  readonly values: readonly number[];
}

export interface PlannedSweep {
  /** Sweeps that read the same have the same key. */
  readonly key: string;
  readonly drive: string;
  /** The first changes slowest. */
  readonly axes: readonly SweepAxis[];
  /** Plans something that is read during the sweep, whatever the steps since then have changed. */
  during<Result>(work: () => Result): Result;
}

export interface SweepPoint {
  /** One for each axis. */
  readonly setPoints: readonly number[];
  /** What each observable gave, or the error that says why it gave nothing. */
  readonly readings: ReadonlyMap<string, unknown>;
  /** Set if the motor should have been running and was not. Such a point passes no check. */
  readonly failure?: DriveFailure;
}

const latestSweep = (): { sweep?: PlannedSweep } => ({});
/** Plans what is read at each point, as the sweep begins. */
type PlanReading = (plan: Plan) => Observable<unknown>;
/** By sweep: what the steps after it will ask about, and so has to be read at each point. */
const wantedBySweep = (): Map<string, Map<string, PlanReading>> => new Map();
const measuredPoints = (): { points: SweepPoint[] } => ({ points: [] });

export function planSweep(plan: Plan, axes: readonly SweepAxis[]): PlannedSweep {
  const sweep = { key: JSON.stringify([plan.drive.name, axes]), drive: plan.drive.name, axes, during: plan.snapshot() };
  plan.state(latestSweep).sweep = sweep;
  return sweep;
}

/** The latest sweep. */
export function findSweep(plan: Plan): PlannedSweep {
  const { sweep } = plan.state(latestSweep);
  if (!sweep)
    throw new OutOfOrder(
      'There has been no sweep. Say "I sweep the load from … to … in steps of …, dwelling …" first.',
    );
  if (sweep.drive === plan.drive.name) return sweep;
  throw new OutOfOrder(
    `That sweep was on the drive "${sweep.drive}". To check it, first say: Given the drive "${sweep.drive}"`,
  );
}

/** Has the latest sweep read a signal at each point. Gives the key of its readings. */
export function wantSignal(plan: Plan, signal: Signal): string {
  const planReading: PlanReading = (then) => {
    then.reads(signal);
    return observeSignal(signal, then.drive);
  };
  return wantAtEachPoint(plan, findSweep(plan).during(() => planReading(plan)).subject, planReading);
}

/** Has the latest sweep read this at each point. Gives the key of its readings. */
export function wantAtEachPoint(plan: Plan, key: string, planReading: PlanReading): string {
  const all = plan.state(wantedBySweep);
  const sweepKey = findSweep(plan).key;
  all.set(sweepKey, (all.get(sweepKey) ?? new Map()).set(key, planReading));
  return key;
}

/** What the sweep that has just been planned has to read, by key. `preview` is the plan of the whole scenario. */
export function listWanted(plan: Plan, preview: Plan): Map<string, Observable<unknown>> {
  const wanted = new Map<string, Observable<unknown>>();
  for (const [key, planReading] of preview.state(wantedBySweep).get(findSweep(plan).key) ?? []) {
    try {
      wanted.set(key, planReading(plan));
    } catch (error) {
      // It is wanted of another sweep that reads the same, and needs what this one lacks, such as a remembered name.
      if (!(error instanceof SpecError)) throw error;
    }
  }
  return wanted;
}

/** The points of the latest sweep that has run. */
export const sweepResult = ({ session }: Pick<ReadSource, 'session'>): { points: SweepPoint[] } =>
  session.state(measuredPoints);

/** `load 20 mN·m`, or `speed 1000 rpm and load 20 mN·m` */
export function describePoint(axes: readonly SweepAxis[], setPoints: readonly number[]): string {
  return axes
    .map(
      ({ name, unit }, index) =>
        `${name} ${formatQuantity({ value: fromBase(setPoints[index] as number, unit), unit })}`,
    )
    .join(' and ');
}
