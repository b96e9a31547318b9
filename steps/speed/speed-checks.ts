import { DriveFailure, SpecError } from '../../core/base/errors';
import { findByName } from '../../core/base/nearest';
import { formatAs } from '../../core/measure/quantity';
import { createRange, describeRange, requireRangeKind } from '../../core/measure/range';
import type { Kind } from '../../core/measure/unit';
import { calculateDesign } from '../../protocol/speed/design';
import { fixedPointSpeed, type RoutineWords, runRoutine } from '../../protocol/speed/fixed-point';
import {
  describeNoSpeed,
  type NoSpeed,
  type NoSpeedReason,
  noSpeedReasons,
  type SpeedOutcome,
} from '../../protocol/speed/outcome';
import { calculatedSpeed } from '../../protocol/speed/period-meter';
import { chooseRoutine, chooseScaling } from '../../protocol/speed/scaling';
import { maxMeasurableRpm, perUnitOfBase } from '../../protocol/speed/sensor';
import { type Parameter, type Sentence, sentence } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { alternatives, number, quoted, range, rowParameter } from '../common/parameters';
import { getSpeedSystem, type SpeedSystem } from './speed-system';

export const exampleSystem = 'Given a 20 MHz capture clock with prescaler 4 and 25 teeth\nAnd a base speed of 5000 rpm';
const exampleAt = (delta: number, check: string): string =>
  `${exampleSystem}\nWhen the capture delta is ${delta}\nThen ${check}`;

type Value = number | NoSpeed;

/** Something that a range can be put on. `read` throws if the scenario has not said enough to tell. */
interface Figure {
  readonly name: string;
  readonly kind: Kind;
  read(system: SpeedSystem): Value;
}

function pick<Values>(result: SpeedOutcome<Values>, value: (values: Values) => number): Value {
  return result.outcome === 'speed' ? value(result) : result;
}

const word =
  (key: keyof RoutineWords): Figure['read'] =>
  ({ sensor, baseRpm, period, mode }) =>
    pick(fixedPointSpeed(chooseRoutine(sensor, baseRpm), period, mode), (words) => words[key]);

const calculated: Figure = {
  name: 'calculated speed',
  kind: 'speed',
  read: ({ sensor, period }) => pick(calculatedSpeed(sensor, period), ({ rpm }) => rpm),
};
const fixedPoint: Figure = { name: 'fixed-point speed', kind: 'speed', read: word('rpm') };

const figures: readonly Figure[] = [
  { name: 'measured delta', kind: 'number', read: ({ period }) => pick(period, ({ delta }) => delta) },
  calculated,
  {
    name: 'per-unit speed',
    kind: 'per-unit value',
    read: ({ sensor, period, baseRpm }) =>
      pick(calculatedSpeed(sensor, period), ({ rpm }) => perUnitOfBase(rpm, baseRpm)),
  },
  {
    name: 'normalised speed',
    kind: 'per-unit value',
    read: ({ sensor, period }) => pick(calculatedSpeed(sensor, period), ({ perUnit }) => perUnit),
  },
  fixedPoint,
  { name: 'Q31 quotient', kind: 'number', read: word('quotient') },
  { name: 'normalised word', kind: 'number', read: word('normalised') },
  { name: 'Q15 word', kind: 'number', read: word('scaled') },
  { name: 'base speed', kind: 'speed', read: ({ baseRpm }) => baseRpm },
  { name: 'greatest measurable speed', kind: 'speed', read: ({ sensor }) => maxMeasurableRpm(sensor) },
  {
    name: 'slowest fixed-point speed',
    kind: 'speed',
    read: ({ sensor, baseRpm }) => calculateDesign(sensor, baseRpm).slowestRpm,
  },
  {
    name: 'worst fixed-point error',
    kind: 'speed',
    read: ({ sensor, baseRpm, mode }) => Math.abs(calculateDesign(sensor, baseRpm, mode).worstError.rpm),
  },
];

function figureParameter(name: string, rows: readonly Figure[]): Parameter<Figure> {
  const names = rows.map((row) => row.name);
  return rowParameter(name, `One of: ${names.join(', ')}`, rows, alternatives(names));
}

const figure = figureParameter('speed figure', figures);
const method = figureParameter('speed method', [calculated, fixedPoint]);

const reasons = (Object.keys(noSpeedReasons) as NoSpeedReason[]).map((name) => ({ name }));
const reason: Parameter<NoSpeedReason> = {
  name: 'speed outcome',
  about: `In double quotes, one of: ${reasons.map(({ name }) => name).join(', ')}`,
  pattern: quoted.pattern,
  parse: (text) => findByName('outcome', text.slice(1, -1), reasons).name,
};

const format: Parameter<number> = {
  name: 'Q format',
  about: 'Q and the number of fraction bits, such as Q21',
  pattern: String.raw`[Qq]\d+`,
  parse: (text) => Number(text.slice(1)),
};

const outOfRange: readonly NoSpeedReason[] = ['overflow', 'too slow', 'zero delta', 'standstill'];

function planNoSpeed(plan: Plan, checked: Figure, expected: string, allowed: readonly NoSpeedReason[]) {
  const system = getSpeedSystem(plan);
  return { checked, expected, allowed, value: checked.read(system), period: system.period };
}

/** Passes only if there is no speed, for one of these reasons. The delta, if there is one, is the measurement. */
function checkNoSpeed(
  scenario: Scenario,
  { checked, expected, allowed, value, period }: ReturnType<typeof planNoSpeed>,
): void {
  const pass = typeof value !== 'number' && allowed.includes(value.outcome);
  if (period.outcome === 'speed') {
    scenario.measurements.push({ name: `delta expected to be ${expected}`, value: period.delta, unit: '', pass });
  }
  if (pass) return;
  const measured = typeof value === 'number' ? formatAs('speed', value) : `no speed: ${describeNoSpeed(value)}`;
  throw new DriveFailure(`Expected the ${checked.name} to be ${expected}, but measured ${measured}.`);
}

function unguardedRpm({ sensor, baseRpm, period, mode }: SpeedSystem): number {
  const routine = chooseRoutine(sensor, baseRpm);
  if (period.outcome === 'speed') return runRoutine(routine, Math.floor(period.delta), mode).rpm;
  if (period.outcome === 'zero delta') return runRoutine(routine, 0, mode).rpm;
  throw new SpecError(`There is no delta to run the routine on: ${describeNoSpeed(period)}. Capture one first.`);
}

export const speedChecks: readonly Sentence[] = [
  sentence`the ${figure} is ${range}`({
    isCheck: true,
    about: 'Checks a result or a design figure. It fails if there is no speed, and says why.',
    example: exampleAt(4000, 'the calculated speed is 3000 rpm ± 0.1 %\nAnd the fixed-point speed is exactly 2999 rpm'),
    plan(plan, { name, kind, read }, allowed) {
      requireRangeKind(kind, allowed);
      return { name, allowed, value: read(getSpeedSystem(plan)) };
    },
    run(scenario, { name, allowed, value }) {
      if (typeof value === 'number') return scenario.check(name, value, allowed);
      const expected = `Expected the ${name} to be ${describeRange(allowed)}`;
      scenario.reject(name, Number.NaN, allowed, `${expected}, but measured no speed: ${describeNoSpeed(value)}.`);
    },
  }),
  sentence`the ${method} is reported as ${reason}`({
    isCheck: true,
    about: 'There is no speed, for this reason.',
    example: exampleAt(0, 'the calculated speed is reported as "zero delta"'),
    plan: (plan, checked, expected) => planNoSpeed(plan, checked, `"${expected}"`, [expected]),
    run: checkNoSpeed,
  }),
  sentence`the fixed-point speed is out of range`({
    isCheck: true,
    about: `The period is one that the routine cannot take: ${outOfRange.join(', ')}.`,
    example: exampleAt(2047, 'the fixed-point speed is out of range'),
    plan: (plan) => planNoSpeed(plan, fixedPoint, 'out of range', outOfRange),
    run: checkNoSpeed,
  }),
  sentence`the unguarded routine reads ${range}`({
    isCheck: true,
    about: 'What the listing of SPRA771 gives as it stands, even for a delta that is out of its range.',
    example: exampleAt(2047, 'the unguarded routine reads exactly 4143 rpm'),
    plan(plan, allowed) {
      requireRangeKind('speed', allowed);
      return { allowed, speedRpm: unguardedRpm(getSpeedSystem(plan)) };
    },
    run: (scenario, { allowed, speedRpm }) => scenario.check('unguarded reading', speedRpm, allowed),
  }),
  sentence`the scaling factor is ${number} and the format is ${format}`({
    isCheck: true,
    about: 'The constants that the fixed-point routine needs for this clock, sprocket and base speed.',
    example: `${exampleSystem}\nThen the scaling factor is 2400 and the format is Q26`,
    plan(plan, expectedFactor, expectedQ) {
      const { sensor, baseRpm } = getSpeedSystem(plan);
      return { expectedFactor, expectedQ, ...chooseScaling(sensor, baseRpm) };
    },
    run(scenario, { expectedFactor, expectedQ, factor, q }) {
      scenario.check('scaling factor', factor, createRange('number', expectedFactor, expectedFactor));
      const allowed = createRange('number', expectedQ, expectedQ);
      if (q === expectedQ) return scenario.check('Q format', q, allowed);
      scenario.reject('Q format', q, allowed, `Expected the format to be Q${expectedQ}, but measured Q${q}.`);
    },
  }),
];
