import { Skip, SpecError } from '../../core/base/errors';
import { rampAt } from '../../core/measure/metrics/step-response';
import { formatAs, parseAs } from '../../core/measure/quantity';
import { type Signal, signals } from '../../core/measure/signal';
import {
  endRecordings,
  type PlannedRecording,
  type Purpose,
  planEnd,
  planRecording,
  startRecording,
} from '../../support/checks/recordings';
import { type Sentence, sentence } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { getLoad, loadControl } from '../common/controls';
import { level, quantityParameter, signal, speed, time } from '../common/parameters';
import { running } from './checking';

const quietMs = 10;
const starting =
  'It starts a motor that the scenario has not got running, and fails if the motor has stopped by itself.';

const torque = quantityParameter('torque', '20 mN·m');

interface Stimulus {
  readonly recording: PlannedRecording;
  readonly forMs: number;
}

function planSpeeds(plan: Plan, purpose: Purpose, forMs: number): Stimulus {
  const { signal: watched, to: speedRpm } = purpose;
  if (watched.kind !== 'speed')
    throw new SpecError(
      `The ${watched.name} is not a speed. To record it as well, say "I start recording the ${watched.name}" before this step.`,
    );
  const recording = planRecording(plan, purpose);
  plan.will(speedRpm === undefined ? { writes: true, stops: true } : { moves: true, starts: true, speedRpm });
  planEnd(plan, forMs);
  return { recording, forMs };
}

async function recordAround(
  scenario: Scenario,
  { recording, forMs }: Stimulus,
  stimulus: () => Promise<void>,
): Promise<void> {
  const { clock, connection } = scenario;
  const { latencyMs } = connection.config.link;
  let startMs = 0;
  let sent = Promise.resolve();
  // A driver may hold a reply back until earlier ones cannot come twice, which would leave a gap at the start of the recording.
  await connection.background.pause(async () => {
    await clock.sleep(latencyMs > 0 ? latencyMs + quietMs : 0);
    const started = await startRecording(scenario, recording);
    const { samples } = started;
    startMs = started.startMs;
    sent = stimulus().then(() => {
      // A stimulus that takes longer than 16 exchanges is waiting for the drive, which is not the link's delay.
      samples.lagMs = Math.min(clock.now() - startMs, 8 * samples.lagMs);
    });
  });
  await sent;
  await clock.sleep(startMs + forMs - clock.now());
  await endRecordings(scenario);
}

async function step(scenario: Scenario, stimulus: Stimulus): Promise<void> {
  const speedRpm = stimulus.recording.to as number;
  const setSpeed = await scenario.connection.speedControl(speedRpm);
  await recordAround(scenario, stimulus, () => setSpeed(speedRpm));
}

async function coast(scenario: Scenario, stimulus: Stimulus): Promise<void> {
  const { connection } = scenario;
  const drive = await connection.command({ writes: true });
  const cut = drive.coast?.bind(drive);
  if (!cut) throw new Skip(`It lets the motor coast, and ${connection.config.family.name} has no command for that.`);
  await recordAround(scenario, stimulus, cut);
}

/** Not every protocol has a ramp, so the set-point is moved from here. */
async function ramp(scenario: Scenario, { recording, forMs: overMs }: Stimulus): Promise<void> {
  const toRpm = recording.to as number;
  const { clock, connection } = scenario;
  const setSpeed = await connection.speedControl(toRpm);
  const { sampleIntervalMs, limits, link } = connection.config;
  const { samples, startMs } = await startRecording(scenario, recording);
  const from = samples.series.first?.value ?? Number.NaN;
  for (let atMs = 0; atMs < overMs; ) {
    const previousMs = atMs;
    await clock.sleep(startMs + Math.min(atMs + sampleIntervalMs, overMs) - clock.now());
    atMs = Math.max(clock.now() - startMs, Math.min(atMs + sampleIntervalMs, overMs));
    const speedRpm = rampAt(from, toRpm, overMs, atMs);
    // A motor that runs at the rig's limit may read just beyond it.
    if (Math.abs(speedRpm) <= (limits.speed ?? Infinity)) await setSpeed(speedRpm);
    // Until now the drive may have had the previous set-point.
    samples.lagMs = Math.max(samples.lagMs, clock.now() - startMs - previousMs + link.latencyMs);
  }
  await endRecordings(scenario);
}

const planStep = (plan: Plan, to: number, watched: Signal, forMs: number): Stimulus =>
  planSpeeds(plan, { kind: 'step', signal: watched, to }, forMs);
const planRamp = (plan: Plan, to: number, overMs: number, watched = signals.speed as Signal): Stimulus =>
  planSpeeds(plan, { kind: 'ramp', signal: watched, to, overMs }, overMs);
const planCoast = (plan: Plan, watched: Signal, forMs: number): Stimulus =>
  planSpeeds(plan, { kind: 'coast', signal: watched }, forMs);
const start = async (scenario: Scenario, recording: PlannedRecording): Promise<void> =>
  void (await startRecording(scenario, recording));

export const stepped = (check: string): string =>
  running('When I step the speed to 1500 rpm and record for 2 s', check);
export const ramped = running('When I ramp the speed to 1200 rpm over 2 s', 'Then the following error is below 50 rpm');
export const coasted = (check: string): string => running('When I let the motor coast and record for 2 s', check);

export const stimulusSentences: readonly Sentence[] = [
  sentence`I step the speed to ${speed} and record for ${time}`({
    about: `Changes the set-point as abruptly as the drive allows, and records the speed for the checks that follow. ${starting}`,
    example: stepped('Then the overshoot is below 15 %'),
    plan: (plan, to, forMs) => planStep(plan, to, signals.speed, forMs),
    run: step,
  }),
  sentence`I step the speed to ${speed} and record the ${signal} for ${time}`({
    about: "The same, judged by another speed signal, such as a tachometer's.",
    example: running(
      'When I step the speed to 900 rpm and record the speed for 2 s',
      'Then the settling time is below 1 s',
    ),
    plan: planStep,
    run: step,
  }),
  sentence`I ramp the speed to ${speed} over ${time}`({
    about: `Moves the set-point evenly from the present speed, a little at each sample, and records the speed. ${starting}`,
    example: ramped,
    plan: planRamp,
    run: ramp,
  }),
  sentence`I ramp the speed to ${speed} over ${time} and record the ${signal}`({
    about: 'The same, judged by another speed signal.',
    example: running(
      'When I ramp the speed to 900 rpm over 1 s and record the speed',
      'Then the following error is below 10 %',
    ),
    plan: planRamp,
    run: ramp,
  }),
  sentence`I step the load to ${torque} and record for ${time}`({
    yields: true,
    about: 'Changes the load at once, and records the speed for checks such as those of the dip and the recovery time.',
    example: running(
      'When I step the load to 50 mNm and record for 1 s',
      'Then the minimum recorded speed is above 400 rpm',
    ),
    plan(plan, torqueNm, forMs) {
      const recording = planRecording(plan, { kind: 'disturbance', signal: signals.speed });
      planEnd(plan, forMs);
      loadControl.plan(plan, torqueNm);
      return { recording, forMs, torqueNm };
    },
    async run(scenario, { torqueNm, ...stimulus }) {
      const load = getLoad(scenario);
      if (load.torqueNm === torqueNm)
        throw new SpecError(
          `The load is ${formatAs('torque', torqueNm)} already, so there is no step to judge. Set another load first.`,
        );
      // An instrument's first command takes longer than the rest, which would delay the step.
      await load.setTorque(load.torqueNm);
      await recordAround(scenario, stimulus, () => load.setTorque(torqueNm));
      await load.awaitTorque();
    },
  }),
  sentence`I let the motor coast and record for ${time}`({
    about:
      'Cuts the output and records the speed. Skips the scenario if the drive can only stop by braking, or is sensorless and has no tachometer.',
    example: coasted('Then the coast-down time is between 0.5 s and 1 s'),
    plan: (plan, forMs) => planCoast(plan, signals.speed, forMs),
    run: coast,
  }),
  sentence`I let the motor coast and record the ${signal} for ${time}`({
    about: 'The same, judged by another speed signal.',
    example: running(
      'When I let the motor coast and record the speed for 2 s',
      'Then the coast-down time is above 0.5 s',
    ),
    plan: planCoast,
    run: coast,
  }),
  sentence`I start recording the ${signal}`({
    about: 'Records a signal during the steps that follow, until one of them records for a time.',
    example: running(
      'And I start recording the power',
      'When I step the speed to 900 rpm and record for 1 s',
      'Then the maximum recorded power is below 100 W',
    ),
    plan: (plan, watched) => planRecording(plan, { kind: 'disturbance', signal: watched }),
    run: start,
  }),
  sentence`I start recording the ${signal}, expecting a step to ${level}`({
    about: 'Records the response to any stimulus, which should be the next step. Times count from here.',
    plan: (plan, watched, to) => planRecording(plan, { kind: 'step', signal: watched, to: parseAs(watched.kind, to) }),
    run: start,
  }),
  sentence`I start recording the ${signal}, expecting a ramp to ${level} over ${time}`({
    about: 'Records a ramp that the drive makes itself, and that the next step starts.',
    plan(plan, watched, to, overMs) {
      if (overMs === 0) throw new SpecError('A ramp over no time is a step. Say "expecting a step to …".');
      return planRecording(plan, { kind: 'ramp', signal: watched, to: parseAs(watched.kind, to), overMs });
    },
    run: start,
  }),
  sentence`I record for ${time}`({
    about: 'Lets that much more time pass, and ends every recording.',
    example: running(
      'And I start recording the speed',
      'When I record for 1 s',
      'Then the mean recorded speed is 600 rpm ± 1 %',
    ),
    plan: planEnd,
    async run(scenario, forMs) {
      await scenario.clock.sleep(forMs);
      await endRecordings(scenario);
    },
  }),
];
