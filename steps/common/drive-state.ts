import { DriveFailure, hasCode, OutOfOrder } from '../../core/base/errors';
import type { DriveState } from '../../core/devices/drive';
import { formatAs } from '../../core/measure/quantity';
import { signals } from '../../core/measure/signal';
import type { ReadSource } from '../../core/rig/session/connection';
import { conditionCheck } from '../../support/checks/observable';
import { type SentenceBody, sentence, type Topic } from '../../support/language/sentence';
import { expectedRpm } from '../../support/scenario/motor-command';
import type { Scenario } from '../../support/scenario/scenario';
import { checks } from './checks';
import { observeExpectedFault } from './latched-faults';
import { alternatives, rowParameter, speed } from './parameters';

const phaseNames = ['running', 'stopping', 'stopped'] as const;
const phase = rowParameter(
  'drive phase',
  `One of: ${phaseNames.join(', ')}`,
  phaseNames.map((name) => ({ name })),
  alternatives(phaseNames),
);

/** A stop that is only assumed counts once the shaft is at rest, or a drive that ignores it would pass. */
async function readState(source: ReadSource, standstillRpm: number): Promise<DriveState> {
  const state = await source.driver.state();
  if (!state.assumed) return state;
  const speedRpm = await source.read(signals.speed.name);
  if (Math.abs(speedRpm) <= standstillRpm) return state;
  return { phase: 'stopping', name: `told to stop, and turning at ${formatAs('speed', speedRpm)}` };
}

const reverse: Omit<SentenceBody<[], number>, 'example'> = {
  yields: true,
  about: 'Negates the speed set-point, as abruptly as the drive allows. It neither starts the motor nor waits.',
  plan(plan) {
    const speedRpm = -expectedRpm(plan.latestCommand(plan.drive));
    if (!speedRpm)
      throw new OutOfOrder(
        'The motor is not running at a known speed. Say "I run the motor at …" before reversing it.',
      );
    plan.will({ moves: true, speedRpm });
    return speedRpm;
  },
  run: async ({ connection }, speedRpm) => (await connection.speedControl(speedRpm))(speedRpm),
};

const reversal = (step: string): string =>
  `Given a drive\nAnd I run the motor at 600 rpm\nAnd I wait 2 s\nWhen ${step}\nThen the speed reaches -600 rpm ± 2 % within 5 s`;

async function tryToRun({ connection, session }: Scenario, speedRpm: number): Promise<void> {
  const drive = await connection.command({ moves: true, speedRpm });
  try {
    await drive.run(speedRpm, { mayRefuse: true });
  } catch (error) {
    if (!(error instanceof DriveFailure) || hasCode(error, 'not-sent') || connection.breached) throw error;
    session.trace.remark(connection.config.name, `the start was refused: ${error.message}`);
    // A drive that is dead has refused nothing, and fails here.
    const { phase } = await drive.state();
    if (phase !== 'running') connection.permit({ writes: true, stops: true, motor: drive.motorNumber });
  }
}

export const driveStateSentences: Topic = {
  name: 'Any drive: state and direction',
  sentences: [
    ...checks`the drive is ${phase}`({
      yields: true,
      about: 'What the drive does with its output. A drive that has tripped is stopped, and its shaft may still coast.',
      example: 'Given a drive\nThen the drive is stopped',
      plan({ drive: { standstillRpm } }, { name }) {
        return conditionCheck({
          subject: "the drive's state",
          name: `drive ${name}`,
          expected: `the drive to be ${name}`,
          read: (source) => readState(source, standstillRpm),
          holds: (state) => state.phase === name,
          describe: (state) => `it was ${state.phase} (${state.name})`,
        });
      },
    }),
    ...checks`the drive reports a fault`({
      yields: true,
      about: 'Any fault is present or latched.',
      example: 'Given a drive\nWhen the supply drops to 6 V\nAnd I wait 500 ms\nThen the drive reports a fault',
      plan: (plan) =>
        conditionCheck({
          ...observeExpectedFault(plan),
          name: 'fault reported',
          expected: 'a fault',
          holds: (names) => names.length > 0,
          describe: (names) => `the drive reports ${names.join(', ') || 'none'}`,
        }),
    }),
    sentence`I reverse( the motor)`({ ...reverse, example: reversal('I reverse') }),
    sentence`I reverse the direction`({ ...reverse, example: reversal('I reverse the direction') }),
    sentence`I try to run the motor at ${speed}`({
      yields: true,
      about:
        'As "I run the motor at", but the start is sent even in a fault, and a refusal is no failure. A drive that does not answer still fails.',
      example:
        'Given a drive\nAnd the supply drops to 6 V\nAnd I wait 500 ms\nWhen I try to run the motor at 600 rpm\nThen the drive is stopped for 1 s',
      // Whether it starts is not known, so no later sentence may count on that.
      plan: (plan, speedRpm) => plan.will({ moves: true, speedRpm }),
      run: tryToRun,
    }),
  ],
};
