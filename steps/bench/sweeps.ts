import { DriveFailure, OutOfOrder, SpecError, WrongValue } from '../../core/base/errors';
import { parseQuantity } from '../../core/measure/quantity';
import { contains } from '../../core/measure/range';
import { NoReading } from '../../core/measure/reading';
import { baseUnit, trimFloatNoise } from '../../core/measure/unit';
import { marginTo } from '../../support/checks/grammar';
import type { Check } from '../../support/checks/observable';
import {
  describePoint,
  findSweep,
  listWanted,
  type PlannedSweep,
  planSweep,
  type SweepAxis,
  sweepResult,
  wantAtEachPoint,
} from '../../support/checks/sweeps';
import { planNestedCheck } from '../../support/language/nested-steps';
import { previewScenario } from '../../support/language/review';
import { type Sentence, sentence } from '../../support/language/sentence';
import { holdsPosition, isToldToTurn } from '../../support/scenario/motor-command';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { type Control, control, loadControl, nestedCheck, parseLevel, speedControl } from '../common/controls';
import { level, time } from '../common/parameters';
import { startMotor } from './settling';
import { whileRunning } from './supply-and-load';
import { gridSweep, loadSweep, plotCheck, plotIfCutShort } from './sweep-plots';

const mostPoints = 1000;
const mostNamed = 20;

type Axis = SweepAxis & { readonly control: Control };

interface Sweep extends PlannedSweep {
  readonly axes: readonly Axis[];
  readonly dwellMs: number;
  readonly mustRun: boolean;
}

/** The end is a point too, even if the last step to it is shorter. */
function readAxis(plan: Plan, of: Control, fromText: string, toText: string, stepText: string): Axis {
  const [from, to, step] = [fromText, toText, stepText].map((text) => parseLevel(plan, of, text)) as [
    number,
    number,
    number,
  ];
  if (step === 0) throw new WrongValue(`A step of ${stepText} gets nowhere. Give one above zero.`);
  if (from === to) throw new WrongValue(`The sweep of the ${of.name} ends where it starts.`);
  const steps = Math.ceil(trimFloatNoise(Math.abs((to - from) / step)) - 1e-9);
  requireFewPoints(steps + 1);
  const values = Array.from({ length: steps }, (_, index) =>
    Number((from + Math.sign(to - from) * Math.abs(step) * index).toFixed(9)),
  );
  const { unit } = parseQuantity(toText);
  return {
    name: of.name,
    control: of,
    unit: unit.kind === of.kind ? unit : baseUnit(of.kind),
    values: [...values, to],
  };
}

function requireFewPoints(count: number): void {
  if (count > mostPoints)
    throw new WrongValue(`That sweep has ${count} points, and one may have ${mostPoints}. Take larger steps.`);
}

function planAxes(plan: Plan, axes: readonly Axis[], dwellMs: number): Sweep {
  const [outer, inner] = axes as [Axis, Axis?];
  if (outer.name === inner?.name) throw new SpecError(`The ${outer.name} is swept twice.`);
  requireFewPoints(outer.values.length * (inner?.values.length ?? 1));
  plan.requirePower();
  for (const { control: of, values } of axes) for (const value of values) of.plan(plan, value);
  const command = plan.latestCommand(plan.drive);
  if (!command.started && axes.some(({ control: of }) => of === loadControl))
    throw new OutOfOrder('A brake puts no load on a motor that is not running. Say "the motor is running at …" first.');
  const mustRun =
    command.started &&
    !plan.outOfContact.has(plan.drive.name) &&
    (isToldToTurn(command) || holdsPosition(command) || axes.some(({ control: of }) => of === speedControl));
  return { ...planSweep(plan, axes), axes, dwellMs, mustRun };
}

/** The reason for having no reading is kept, so that the other points are still measured. */
function keepReason(error: unknown): Error {
  if (error instanceof Error && error.cause instanceof NoReading) return error;
  throw error;
}

async function findStop({ drive }: Scenario): Promise<DriveFailure | undefined> {
  const { phase, name } = await drive.state();
  if (phase === 'running') return undefined;
  const faults = (await drive.faults()).join(', ') || 'no fault';
  return new DriveFailure(`The drive had stopped during the sweep: its state was ${name}, and it reported ${faults}.`);
}

/** How long the readings of one point take. The step's timeout begins anew at each point. */
const readingTimeMs = (plan: Plan): number =>
  [...listWanted(plan, previewScenario(plan)).values()].reduce((sum, { waitsMs = 0 }) => sum + waitsMs, 0);

async function runSweep(scenario: Scenario, sweep: Sweep): Promise<void> {
  const { axes, dwellMs } = sweep;
  const { clock, connection, place } = scenario;
  const [outer, inner] = axes as [Axis, Axis?];
  const preview = previewScenario(scenario.plan);
  const wanted = listWanted(scenario.plan, preview);
  plotIfCutShort(scenario, preview, sweep);
  const result = sweepResult(scenario);
  result.points = [];
  let failure: DriveFailure | undefined;
  const keepRefusal = async (error: unknown): Promise<void> => {
    failure = error instanceof DriveFailure && !connection.breached ? await findStop(scenario) : undefined;
    if (!failure) throw error;
  };
  for (const setPoints of outer.values.flatMap(
    (first) => inner?.values.map((second) => [first, second]) ?? [[first]],
  )) {
    scenario.place = `${place}\nAt the point with ${describePoint(axes, setPoints)}.`;
    const before = result.points.at(-1)?.setPoints;
    const changed = axes
      .map(({ control: of }, index) => ({ of, value: setPoints[index] as number }))
      .filter(({ value }, index) => value !== before?.[index]);
    // A motor is started before it is loaded. Later, the inner quantity goes back to its start first.
    for (const { of, value } of before
      ? changed.reverse()
      : changed.sort((one) => (one.of === speedControl ? -1 : 0))) {
      if (of !== speedControl) await of.apply(scenario, value);
      else if (!before) await startMotor(scenario, value);
      // A drive that has stopped by itself is not started again.
      else if (!failure) await of.apply(scenario, value).catch(keepRefusal);
    }
    await clock.sleep(dwellMs);
    for (const { control: of } of axes) await of.confirm?.(scenario);
    // Some drives count as stopped at a set-point of 0.
    const mustRun = sweep.mustRun && setPoints[axes.findIndex((axis) => axis.control === speedControl)] !== 0;
    if (mustRun) failure ??= await findStop(scenario);
    const readings = new Map<string, unknown>();
    for (const [key, { read }] of wanted) readings.set(key, await read(connection).catch(keepReason));
    // A statistic takes time, in which the drive may have tripped.
    if (mustRun) failure ??= await findStop(scenario);
    result.points.push({ setPoints, readings, failure });
    scenario.stepTimeout?.refresh();
  }
  scenario.place = place;
}

function checkPoints(
  scenario: Scenario,
  { sweep, key, check }: { sweep: PlannedSweep; key: string; check: Check },
): void {
  const { name, range, expected } = check;
  const judged = sweepResult(scenario).points.map(({ setPoints, readings, failure }) => {
    const reading = failure ?? readings.get(key);
    const value = reading instanceof Error || !readings.has(key) ? Number.NaN : check.toNumber(reading);
    return { setPoints, reading, value, pass: contains(range, value) };
  });
  const failing = judged.filter(({ pass }) => !pass);
  const isUnread = ({ reading }: (typeof judged)[number]): boolean =>
    reading instanceof Error && !(reading instanceof DriveFailure);
  // Without a reading that is the drive's fault, the blame is not the drive's.
  const noReading = failing.length > 0 && failing.every(isUnread) ? (failing[0]?.reading as Error) : undefined;
  const margin = marginTo(range);
  const worst = judged
    .map(({ value }) => value)
    .reduce((one, other) => (margin(other) < margin(one) || Number.isNaN(other) ? other : one));
  const summary =
    failing.length > 0 ? `at ${failing.length} of ${judged.length} points` : `at all ${judged.length} points`;
  plotCheck(
    scenario,
    sweep,
    check,
    judged,
    noReading ? undefined : { pass: failing.length === 0, text: `${summary}; expected ${expected}` },
  );
  if (failing.length === 0) {
    scenario.check(name, worst, range);
    return;
  }
  if (noReading) {
    scenario.place += `\nAt the point with ${describePoint(sweep.axes, failing[0]?.setPoints ?? [])}.`;
    throw noReading;
  }
  const lines = failing.slice(0, mostNamed).map(({ setPoints, reading }) => {
    return `  with ${describePoint(sweep.axes, setPoints)}: ${reading instanceof Error ? reading.message : check.describe(reading)}`;
  });
  if (failing.length > mostNamed) lines.push(`  and ${failing.length - mostNamed} more, which the CSV has`);
  scenario.reject(
    name,
    worst,
    range,
    `Expected ${expected} at every point, but ${failing.length} of ${judged.length} failed:\n${lines.join('\n')}`,
  );
}

export const sweepSentences: readonly Sentence[] = [
  sentence`I sweep the ${control} from ${level} to ${level} in steps of ${level}(,) dwelling ${time}`({
    yields: true,
    about: `Goes to each point, waits, and reads whatever the steps that follow ask about. It stays at the last point. A sweep has up to ${mostPoints} points.`,
    example: whileRunning(loadSweep, 'Then at every point, the speed is 600 rpm ± 2 %'),
    plan: (plan, of, from, to, step, dwellMs) => planAxes(plan, [readAxis(plan, of, from, to, step)], dwellMs),
    waitsMs: readingTimeMs,
    run: runSweep,
  }),
  sentence`I sweep the ${control} from ${level} to ${level} in steps of ${level} and the ${control} from ${level} to ${level} in steps of ${level}(,) dwelling ${time}`(
    {
      yields: true,
      about: 'The same for two quantities. The second is swept at each value of the first.',
      example: `${gridSweep}\nThen at every point, the efficiency is above 40 %`,
      plan: (plan, of, from, to, step, innerOf, innerFrom, innerTo, innerStep, dwellMs) =>
        planAxes(
          plan,
          [readAxis(plan, of, from, to, step), readAxis(plan, innerOf, innerFrom, innerTo, innerStep)],
          dwellMs,
        ),
      waitsMs: readingTimeMs,
      run: runSweep,
    },
  ),
  sentence`at every point(,) ${nestedCheck}`({
    yields: true,
    isCheck: true,
    about: 'Holds each point of the last sweep to the check, and names all that fail. The measurement is the worst.',
    example: whileRunning(loadSweep, 'Then at every point, the drive reports no fault'),
    plan(plan, text) {
      const sweep = findSweep(plan);
      const planCheck = (then: Plan): Check => planNestedCheck(then, text);
      const check = sweep.during(() => planCheck(plan));
      // A signal is read once at each point, so that checks and plots agree.
      return { sweep, check, key: wantAtEachPoint(plan, check.signal ? check.subject : text, planCheck) };
    },
    run: checkPoints,
  }),
];
