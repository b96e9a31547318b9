import { OutOfOrder, RigError, SpecError } from '../../core/base/errors';
import { isCertain } from '../../core/measure/metrics/estimate';
import {
  bandwidth,
  type FrequencyResponse,
  phaseMargin,
  type SweepEstimate,
  sweepFrequencies,
  unwrapPhase,
} from '../../core/measure/metrics/frequency-response';
import type { SineResponse } from '../../core/measure/metrics/sine-fit';
import { formatAs } from '../../core/measure/quantity';
import { contains, type Range, requireRangeKind } from '../../core/measure/range';
import { signals } from '../../core/measure/signal';
import { type BodeChart, bodeCsv, bodeSvg } from '../../core/reporters/charts/bode';
import type { ReadSource } from '../../core/rig/session/connection';
import { Figure, rangeBounds } from '../../support/checks/plot';
import { longestSweepMs, runSineSweep, type SineSweep } from '../../support/checks/sine-sweep';
import { type Parameter, type Sentence, sentence } from '../../support/language/sentence';
import { expectedRpm } from '../../support/scenario/motor-command';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { quantityParameter, range, speed } from '../common/parameters';
import { running } from './checking';
import { type Measurable, ofEstimate } from './measurable';

const lowestHz = 0.05;
const highestHz = 200;
const frequency: Parameter<number> = { ...quantityParameter('frequency', '0.5 Hz or 60 Hz'), name: 'sine frequency' };

interface SweepResult {
  readonly sweep: SineSweep;
  readonly step: number | undefined;
  readonly response: SineResponse[];
  plotted: boolean;
}

/** The latest of each drive, by its name. */
const plannedSweeps = (): Map<string, SineSweep> => new Map();
/** By what was swept and in which step, so that a repeated block keeps only its last pass. */
const sweepResults = (): Map<string, SweepResult> => new Map();

const findResult = ({ session }: Pick<ReadSource, 'session'>, sweep: SineSweep): SweepResult =>
  [...session.state(sweepResults).values()].find((result) => result.sweep === sweep) as SweepResult;

function planSweep(plan: Plan, amplitudeRpm: number, fromHz: number, toHz: number): SineSweep {
  if (!(amplitudeRpm > 0)) throw new SpecError('A sine needs an amplitude above zero.');
  if (!(fromHz < toHz)) throw new SpecError('A sweep goes from a lower frequency to a higher one.');
  if (fromHz < lowestHz || toHz > highestHz)
    throw new SpecError(`A sweep has to stay between ${lowestHz} Hz and ${highestHz} Hz.`);
  const centreRpm = expectedRpm(plan.latestCommand(plan.drive));
  if (!centreRpm)
    throw new OutOfOrder('The sine needs a motor that runs at a known set-point. Say "I run the motor at …" first.');
  if (amplitudeRpm >= Math.abs(centreRpm))
    throw new SpecError(
      `A sine of ${formatAs('speed', amplitudeRpm)} around ${formatAs('speed', centreRpm)} would reach zero speed, where friction distorts it. Make it smaller, or run the motor faster.`,
    );
  plan.reads(signals.speed);
  for (const side of [-1, 1, 0]) plan.will({ moves: true, speedRpm: centreRpm + side * amplitudeRpm });
  const sweep = { centreRpm, amplitudeRpm, frequenciesHz: sweepFrequencies(fromHz, toHz) };
  plan.state(plannedSweeps).set(plan.drive.name, sweep);
  return sweep;
}

function latestSweep(plan: Plan): SineSweep {
  const sweep = plan.state(plannedSweeps).get(plan.drive.name);
  if (sweep) return sweep;
  throw new OutOfOrder(
    `There is no frequency response of the drive "${plan.drive.name}". Say "I sweep the speed set-point by … from … to …" first.`,
  );
}

function plotBode(
  scenario: Scenario,
  { centreRpm, amplitudeRpm }: SineSweep,
  response: FrequencyResponse,
  step?: number,
): Figure<BodeChart> {
  const title = `Frequency response of the speed, at ${formatAs('speed', centreRpm)} ± ${formatAs('speed', amplitudeRpm)}`;
  const chart = { title, response, bandwidthHz: bandwidth(response).value };
  return new Figure<BodeChart>(scenario, chart, { svg: bodeSvg, csv: bodeCsv, csvName: 'frequency response', step });
}

async function runSweep(scenario: Scenario, sweep: SineSweep): Promise<void> {
  const result = { sweep, step: scenario.step, response: [], plotted: false };
  const results = scenario.session.state(sweepResults);
  // A check plots it with its verdict. Failing that, what was measured is still worth seeing.
  if (results.size === 0)
    scenario.afterEnd(() => {
      for (const one of results.values())
        if (!one.plotted && one.response.length > 0) plotBode(scenario, one.sweep, unwrapPhase(one.response), one.step);
    });
  results.set(JSON.stringify([scenario.plan.drive.name, scenario.step, sweep]), result);
  await runSineSweep(scenario, sweep, result.response);
}

/** Throws if the sweep or its readings, and not the drive, are why there is no value. */
function requireMeasured(name: string, estimate: SweepEstimate): SweepEstimate {
  const { value, missing, outside, undersampled, uncertainty } = estimate;
  if (outside) {
    const advice = outside.side === 'above' ? 'End it at a higher frequency' : 'Start it at a lower frequency';
    throw new SpecError(`The sweep is too narrow to measure the ${name}: ${outside.reason}. ${advice}.`);
  }
  if (undersampled)
    throw new RigError(`The link is too slow to measure the ${name}: ${undersampled}. Use a faster link.`);
  if (!Number.isNaN(value) || missing) return estimate;
  throw new RigError(
    `Cannot measure the ${name}: ${uncertainty?.reason}. Use a larger amplitude, or start at a lower frequency.`,
  );
}

function judge(figure: Figure<BodeChart>, name: string, estimate: SweepEstimate, allowed: Range): void {
  const { value, outside, undersampled, uncertainty } = estimate;
  const reason = outside?.reason ?? undersampled;
  // Without a value, its bounds may settle the check. No pass rests on a lack of response.
  const bounds = reason && isCertain(estimate, allowed) ? uncertainty : undefined;
  if (bounds && !contains(allowed, bounds.min) && !contains(allowed, bounds.max))
    figure.judge(name, { value, missing: reason }, allowed, 'sweep');
  if (!bounds || outside?.side === 'below') {
    figure.judge(name, requireMeasured(name, estimate), allowed, 'speed', 'Use a larger amplitude or a faster link.');
    return;
  }
  if (allowed.low !== undefined || bounds.max === Infinity)
    figure.check(`lower bound of the ${name}`, bounds.min, allowed);
  if (allowed.high !== undefined && bounds.max < Infinity)
    figure.check(`upper bound of the ${name}`, bounds.max, allowed);
}

const metrics = {
  bandwidth: { kind: 'frequency', estimateFrom: bandwidth },
  'phase margin': { kind: 'angle', estimateFrom: phaseMargin },
} as const;
export const frequencyMetricNames = Object.keys(metrics);

export function ofFrequencyResponse(plan: Plan, name: string): Measurable {
  const { kind, estimateFrom } = metrics[name as keyof typeof metrics];
  const sweep = latestSweep(plan);
  return ofEstimate(name, kind, 'speed', (source) =>
    requireMeasured(name, estimateFrom(unwrapPhase(findResult(source, sweep).response))),
  );
}

function responseCheck(name: keyof typeof metrics, about: string, limit: string): Sentence {
  const { kind, estimateFrom } = metrics[name];
  return sentence`the ${name} is ${range}`({
    isCheck: true,
    yields: true,
    about,
    example: swept(`Then the ${name} is ${limit}`),
    plan(plan, allowed) {
      requireRangeKind(kind, allowed);
      return { sweep: latestSweep(plan), allowed };
    },
    run(scenario, { sweep, allowed }) {
      const result = findResult(scenario, sweep);
      result.plotted = true;
      const response = unwrapPhase(result.response);
      const figure = plotBode(scenario, sweep, response);
      if (kind === 'frequency') figure.show({ allowedHz: rangeBounds(allowed) });
      judge(figure, name, estimateFrom(response), allowed);
    },
  });
}

const swept = (check: string): string =>
  running('When I sweep the speed set-point by 50 rpm from 5 Hz to 60 Hz', check);

export const bandwidthSentences: readonly Sentence[] = [
  sentence`I sweep the speed set-point by ${speed} from ${frequency} to ${frequency}`({
    yields: true,
    about:
      'Adds a sine of that amplitude to the set-point of a running motor, at ten frequencies a decade, and measures how the speed follows.',
    example: swept('Then the bandwidth is above 20 Hz'),
    plan: planSweep,
    waitsMs: (plan) => longestSweepMs(latestSweep(plan)),
    run: runSweep,
  }),
  responseCheck(
    'bandwidth',
    'The lowest frequency of the sweep at which the gain has fallen to -3 dB.',
    'between 20 Hz and 55 Hz',
  ),
  responseCheck('phase margin', "That of the open loop, worked out from the sweep's gain and phase.", 'at least 45°'),
];
