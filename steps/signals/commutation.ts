import { RigError, SpecError } from '../../core/base/errors';
import type { Drive, ReadableMotor } from '../../core/devices/drive';
import type { Estimate } from '../../core/measure/metrics/estimate';
import { HallSequence } from '../../core/measure/metrics/hall-sequence';
import { PhaseBalance } from '../../core/measure/metrics/phase-balance';
import { formatAs } from '../../core/measure/quantity';
import { createRange, requireRangeKind } from '../../core/measure/range';
import { Series } from '../../core/measure/series';
import { type Signal, signals } from '../../core/measure/signal';
import { baseUnit } from '../../core/measure/unit';
import type { ReadSource } from '../../core/rig/session/connection';
import { requireWindow } from '../../support/checks/grammar';
import { createChart, Plot } from '../../support/checks/plot';
import { type Pace, sample } from '../../support/checks/sampling';
import { type Parameter, type Sentence, sentence } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { number, range, time } from '../common/parameters';
import { notTurning } from './checking';
import { type Measurable, requireValue } from './measurable';

const phases = [signals.phaseCurrentU, signals.phaseCurrentV, signals.phaseCurrentW];
const hallState: Signal = { name: 'Hall state', kind: 'number' };
const goldenRatio = (1 + Math.sqrt(5)) / 2;

const hallOrder: Parameter<number[]> = {
  name: 'Hall order',
  about: 'The six Hall states in their forward order, such as 1, 3, 2, 6, 4, 5',
  pattern: '\\d(?:[, -]{1,3}\\d){0,11}',
  parse(text) {
    const order = text.split(/\D+/).map(Number);
    if (order.length === 6 && new Set(order).size === 6 && order.every((state) => state <= 7)) return order;
    throw new SpecError(
      `"${text}" is not a Hall sequence. Give six different states from 0 to 7, like 1, 3, 2, 6, 4, 5.`,
    );
  },
};

/** Intervals that never repeat, so that the samples do not keep meeting the currents at the same angle. */
function unevenPace(): Pace {
  let count = 0;
  return (intervalMs) => intervalMs * (0.5 + ((++count * goldenRatio) % 1));
}

async function isAtStandstill(connection: ReadSource): Promise<boolean> {
  const { family, standstillRpm } = connection.config;
  if (!family.signals.some(({ name }) => name === signals.speed.name)) return false;
  return Math.abs(await connection.read(signals.speed.name)) <= standstillRpm;
}

function planImbalance(plan: Plan, forMs: number): void {
  requireWindow(forMs);
  for (const phase of phases) plan.reads(phase);
}

async function measureImbalance(
  connection: ReadSource,
  forMs: number,
  onSample?: (currentsA: number[], atMs: number) => void,
): Promise<Estimate> {
  const { session } = connection;
  const driver: ReadableMotor & Pick<Drive, 'readPhaseCurrents'> = connection.driver;
  const balance = new PhaseBalance();
  const read = (): Promise<number[]> =>
    driver.readPhaseCurrents?.() ?? Promise.all(phases.map(({ name }) => connection.read(name)));
  const visit = (currentsA: number[], atMs: number): void => {
    balance.add(currentsA);
    onSample?.(currentsA, atMs);
  };
  await sample(
    { clock: session.clock, connection },
    { subject: 'the phase currents', read },
    forMs,
    visit,
    unevenPace(),
  );
  const { imbalance } = balance;
  // At standstill, the noise of three current sensors looks like three balanced currents.
  return !imbalance.missing && (await isAtStandstill(connection)) ? notTurning : imbalance;
}

export function ofImbalance(plan: Plan, forMs: number): Measurable {
  planImbalance(plan, forMs);
  const name = 'phase current imbalance';
  const read: Measurable['read'] = async (source) => {
    const estimate = await measureImbalance(source, forMs);
    if (estimate.uncertainty) throw new RigError(`Cannot measure the ${name}: ${estimate.uncertainty.reason}.`);
    return requireValue(name, 'phase currents', estimate);
  };
  return { name, kind: 'percentage', waitsMs: forMs, read };
}

export const commutationSentences: readonly Sentence[] = [
  sentence`the phase current imbalance over ${time} is ${range}`({
    isCheck: true,
    about:
      "The greatest deviation of a phase's RMS current from the mean of the three, in percent. The motor has to turn.",
    plan(plan, forMs, allowed) {
      requireRangeKind('percentage', allowed);
      planImbalance(plan, forMs);
    },
    async run(scenario, forMs, allowed) {
      const curves = phases.map(({ name }) => ({ name, series: new Series() }));
      const title = `Phase current imbalance over ${formatAs('time', forMs)}`;
      const plot = new Plot(scenario, {
        title,
        quantity: 'phase current',
        unit: baseUnit('current'),
        curves,
        style: 'dots',
      });
      const estimate = await measureImbalance(scenario.connection, forMs, (currentsA, atMs) => {
        for (const [phase, { series }] of curves.entries()) series.add(currentsA[phase] ?? Number.NaN, atMs);
      });
      plot.judge('phase current imbalance', estimate, allowed, 'phase currents', '');
    },
  }),
  sentence`the Hall sequence over ${time} is ${hallOrder}, with ${number} pole pair(s)`({
    isCheck: true,
    about:
      'All six states come in that order, or in its reverse at a negative speed. The motor has to turn slowly enough for the link to see each.',
    plan(plan, forMs, _, polePairs) {
      requireWindow(forMs);
      if (!Number.isInteger(polePairs) || polePairs < 1)
        throw new SpecError(`A motor cannot have ${polePairs} pole pairs. Give a whole number, 1 or more.`);
      plan.reads(hallState);
      plan.reads(signals.speed);
    },
    async run(scenario, forMs, order, polePairs) {
      const { connection, clock } = scenario;
      const name = 'number of Hall changes in order';
      const all = createRange('number', 6, 6);
      const series = new Series();
      const plot = new Plot(scenario, {
        ...createChart(`Hall sequence ${order.join(', ')}`, hallState, series),
        style: 'stairs',
      });
      const { link, standstillRpm } = connection.config;
      const sequence = new HallSequence(order, polePairs, link.latencyMs, standstillRpm);
      const startMs = clock.now();
      const readState = async (): Promise<[number, number]> => [
        await connection.read(hallState.name),
        clock.now() - startMs,
      ];
      const read = (): Promise<[[number, number], number]> =>
        Promise.all([readState(), connection.read(signals.speed.name)]);
      await sample(scenario, { subject: 'the Hall sequence', read }, forMs, ([[value, atMs], speedRpm]) => {
        series.add(value, atMs);
        const wrong = sequence.add(value, speedRpm, atMs);
        if (!wrong) return;
        plot.show({
          marks: [{ label: 'first violation', at: [{ atMs, value }], violation: true }],
          verdict: { pass: false, text: wrong },
        });
        scenario.reject(
          name,
          Number.NaN,
          all,
          `Expected the Hall states ${order.join(', ')}, but after ${formatAs('time', atMs)} at ${formatAs('speed', speedRpm)} ${wrong}.`,
        );
      });
      plot.judge(name, sequence.changes, all, 'Hall state', '');
    },
  }),
];
