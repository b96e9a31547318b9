import { DriveFailure, SpecError, WrongValue } from '../../core/base/errors';
import { formatAs, formatQuantity, parseQuantity, type Quantity } from '../../core/measure/quantity';
import { describeValue, type Range } from '../../core/measure/range';
import { baseUnit, requireKind } from '../../core/measure/unit';
import type { Check } from '../../support/checks/observable';
import { planRemembering, remember } from '../../support/checks/remembered';
import { type Parameter, type Sentence, sentence } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { checks } from '../common/checks';
import { level, quoted, range } from '../common/parameters';
import { running } from './checking';
import { extremes, type Measurable, requireCertain } from './measurable';
import { anyReading, derivedReading, isShare, noPercentage, ofRemembered, planReadingCheck } from './readings';

/** The bounds of the difference, for an amount of 1. */
const relations: readonly (readonly [
  words: string,
  low: number | undefined,
  high: number | undefined,
  open?: boolean,
])[] = [
  ['within AMOUNT of', -1, 1],
  ['at most AMOUNT above', undefined, 1],
  ['less than AMOUNT above', undefined, 1, true],
  ['at least AMOUNT above', 1, undefined],
  ['more than AMOUNT above', 1, undefined, true],
  ['at most AMOUNT below', -1, undefined],
  ['less than AMOUNT below', -1, undefined, true],
  ['at least AMOUNT below', undefined, -1],
  ['more than AMOUNT below', undefined, -1, true],
  ['above', 0, undefined, true],
  ['below', undefined, 0, true],
  ['at least', 0, undefined],
  ['at most', undefined, 0],
  ['equal to', 0, 0],
];

interface Comparison {
  readonly text: string;
  readonly amount: Quantity | undefined;
  readonly bounds: Pick<Range, 'low' | 'high' | 'open'>;
  readonly reference: Measurable;
}

const amountPattern = `(?:± ?)?${level.pattern}`;

const comparison: Parameter<Comparison> = {
  name: 'comparison with a name',
  prefilter: /"/,
  about:
    'within 10 % of "NAME", at most 20 K above "NAME", at least 1 V below "NAME", above "NAME", equal to "NAME". In place of "NAME": the speed of "DRIVE", the mean of "NAME"',
  pattern: `(?:${relations.map(([words]) => words.replace('AMOUNT', amountPattern)).join('|')}) (?:the [^"]{1,80} of )?${quoted.pattern}`,
  parse(text, plan) {
    for (const [words, low, high, open] of relations) {
      const [found, written, other = ''] =
        new RegExp(
          `^${words.replace('AMOUNT', `(${amountPattern})`)}${words.includes('AMOUNT') ? '' : '()'} (the .+|".*")$`,
        ).exec(text) ?? [];
      if (!found) continue;
      const amount = written ? parseQuantity(written.replace(/^± ?/, '')) : undefined;
      if (amount && amount.value < 0) throw new WrongValue(`"${written}" is negative. Leave the minus sign out.`);
      const times = (factor: number | undefined): number | undefined => factor && factor * (amount?.value ?? 0);
      const reference = other.startsWith('"')
        ? ofRemembered(plan, other.slice(1, -1))
        : anyReading.parse(other.slice('the '.length), plan);
      return { text, amount, bounds: { low: times(low), high: times(high), open }, reference };
    }
    throw new WrongValue(`"${text}" is not a comparison.`);
  },
};

/** The measurement is the difference, so that its limits are the same for every unit. */
function planComparison(
  { drive }: Plan,
  measured: Measurable,
  { text, amount, bounds, reference }: Comparison,
): Check<[number, number]> {
  const { kind } = measured;
  if (reference.kind !== kind)
    throw new WrongValue(
      `The ${measured.name} is a ${kind} and ${reference.name} is a ${reference.kind}, so they cannot be compared.`,
    );
  const withDrive = ({ name }: Measurable): string => name.replace(` of "${drive.name}"`, '');
  if (withDrive(reference) === withDrive(measured))
    throw new SpecError(`The ${measured.name} is compared with itself.`);
  const unit = amount?.unit ?? baseUnit(kind);
  const inPercent = isShare({ unit }, kind);
  if (amount && !inPercent) requireKind(unit, kind, formatQuantity(amount));
  const allowed: Range = { text, ...bounds, unit: { ...unit, offset: 0 }, quantityKind: 'number' };
  const isOneSided = bounds.low === undefined || bounds.high === undefined;
  // In reverse, a current or a torque that grows is more negative, and so is a speed that rises.
  const difference = (value: number, other: number): number => {
    if (isOneSided && (kind === 'current' || kind === 'torque')) return Math.abs(value) - Math.abs(other);
    return (value - other) * (isOneSided && kind === 'speed' && other < 0 ? -1 : 1);
  };
  const toNumber = ([value, other]: [number, number]): number =>
    difference(value, other) * (inPercent ? 100 / Math.abs(other) : 1);
  return {
    subject: `the ${measured.name}`,
    fromBench: [measured, reference].every((one) => one.fromBench || one.isStored),
    otherDrives: [measured, reference].flatMap(({ otherDrives = [] }) => otherDrives),
    waitsMs: measured.waitsMs,
    isContinuous: true,
    async read(source, options) {
      const values = await Promise.all([
        measured.read(source, undefined, options),
        reference.read(source, undefined, options),
      ]);
      // Another drive's reading may be 0 only for now, or because that drive has failed.
      if (inPercent && values[1] === 0 && reference.isStored)
        throw noPercentage(`The value of ${reference.name}`, kind);
      const [error, otherError] = [measured, reference].map(({ errorBounds }) => errorBounds?.(source));
      const anyError = error ?? otherError;
      if (!anyError) return values;
      const others = extremes(values[1], otherError);
      const possible = extremes(values[0], error).flatMap((value) => others.map((other) => toNumber([value, other])));
      requireCertain(measured.name, allowed, possible, anyError);
      return values;
    },
    name: `${measured.name} against ${reference.name}`,
    range: allowed,
    expected: `the ${measured.name} to be ${text}`,
    toNumber,
    describe: (values) =>
      `measured ${formatAs(kind, values[0])} against ${formatAs(kind, values[1])}, ${inPercent && values[1] === 0 ? 'of which there is no percentage' : `a difference of ${describeValue(toNumber(values), allowed)}`}`,
  };
}

/** What earlier steps have given can be checked now, but not waited for or watched. */
function onlyNowIfStored(sentences: readonly Sentence[]): Sentence[] {
  const live =
    <Result>(plan: (current: Plan, ...values: unknown[]) => Result) =>
    (current: Plan, ...values: unknown[]): Result => {
      const { name, isStored } = values[0] as Measurable;
      if (isStored) throw new SpecError(`The ${name} does not change, so it is checked once, in a step of its own.`);
      return plan(current, ...values);
    };
  return sentences.map(({ plan, toCheck, ...rest }) =>
    toCheck ? { ...rest, plan, toCheck: live(toCheck) } : { ...rest, plan: plan && live(plan) },
  );
}

export const comparisonSentences: readonly Sentence[] = [
  sentence`I remember the ${anyReading} as ${quoted}`({
    yields: true,
    about:
      'Takes the reading and keeps it until the scenario ends. A name that is used again keeps all its values, and stands for the latest.',
    example: running(
      'And I remember the temperature as "cold"',
      'When I wait 10 s',
      'Then the temperature is at most 20 K above "cold"',
    ),
    plan: (plan, measured, name) => planRemembering(plan, name, measured),
    async run(scenario, measured, name) {
      const value = await measured.read(scenario.connection);
      if (!Number.isFinite(value))
        throw new DriveFailure(`The ${measured.name} is ${value}, which is not a valid reading.`);
      remember(scenario, name, value, measured.errorBounds?.(scenario.connection));
    },
  }),
  ...onlyNowIfStored(
    checks`the ${anyReading} is ${comparison}`({
      yields: true,
      about:
        "Compares with what was remembered, or with another drive's reading. The measurement is the difference. In reverse, faster counts as above, and so does more current or torque.",
      example: running(
        'And I remember the mean speed over 200 ms as "before"',
        'When a load of 20 mNm is applied',
        'And I wait 1 s',
        'Then the speed is within 2 % of "before"',
      ),
      plan: planComparison,
    }),
  ),
  ...onlyNowIfStored(
    checks`the ${derivedReading} is ${range}`({
      yields: true,
      about: 'A spread is the highest value less the lowest, in their unit or in percent of their mean.',
      example: running(
        'And I remember the speed as "start"',
        'And I wait 1 s',
        'And I remember the speed as "start"',
        'Then the spread of "start" is below 15 rpm',
      ),
      within: { verb: 'reaches' },
      for: { verb: 'stays' },
      throughout: { verb: 'stays' },
      plan: (_, measured, allowed) => planReadingCheck(measured, allowed),
    }),
  ),
];
