import { loadLimits } from '../../core/files/limits-file';
import { registerSignals } from '../../core/rig/config/instruments';
import { findFamily, readDrive } from '../../core/rig/config/rig';
import { unwatchedLimits } from '../../core/rig/safety/interlock';
import { select, type TestCase } from '../../support/gherkin/features';
import { errorToProblem } from '../../support/scenario/diagnostic';
import { interceptExit } from '../../support/scenario/process-exit';
import { handleTermination } from '../../support/scenario/process-signals';
import { Run } from '../../support/scenario/run';
import { loadSteps } from '../runner/load-steps';
import { type ReviewedScenario, reviewScenarios } from '../runner/reviewed-scenario';
import { runSuite } from '../runner/suite';
import { type FromRig, heartbeatMs, type Job, type ToRig } from './messages';

/** Resolves once it is sent, or the rack is known to be gone. */
function send(message: FromRig): Promise<void> {
  return new Promise((resolve) => process.send?.(message, undefined, {}, () => resolve()));
}

/** The rack's next message, or nothing if it has gone. */
function nextMessage(): Promise<ToRig | undefined> {
  if (!process.connected) return Promise.resolve(undefined);
  return new Promise((resolve) => {
    const onMessage = (message?: ToRig): void => {
      process.off('message', onMessage).off('disconnect', onMessage);
      // Otherwise a step that waits for nothing at all would wait for ever.
      process.channel?.unref();
      resolve(message);
    };
    process.on('message', onMessage).on('disconnect', onMessage).channel?.ref();
  });
}

function ask(message: FromRig): Promise<ToRig | undefined> {
  void send(message);
  return nextMessage();
}

async function work(job: Job, run: Run): Promise<void> {
  for (const warning of unwatchedLimits(run.options.rig)) console.error(warning);
  // The rack has warned of empty files already.
  const testCases = select(job.selection, () => {});
  const library = await loadSteps(job.stepFiles);
  if (run.interruptedBy) return;
  const eligibilities = reviewScenarios(testCases, library, run).map(({ testCase, diagnostic, hardware }) => ({
    location: `${testCase.pickle.uri}:${testCase.line}`,
    diagnostic,
    hardware,
  }));
  const answer = await ask({ eligibilities });
  if (!answer || !('assigned' in answer) || answer.assigned.length === 0) return;
  const { assigned } = answer;
  async function* order(scenarios: readonly ReviewedScenario[]): AsyncGenerator<ReviewedScenario> {
    while (!run.stopReason) {
      const next = await ask({ idle: true });
      if (!next || !('run' in next) || next.run === null) return;
      yield { ...(scenarios[assigned.indexOf(next.run.index)] as ReviewedScenario), loop: next.run.loop };
    }
  }
  const own = assigned.map((index) => testCases[index] as TestCase);
  for await (const result of runSuite(own, library, run, { ...job, order })) await send({ result });
}

/** The main function of one rig's process: it runs what the rack assigns, and stops safely if the rack ends. */
export async function runWorker(): Promise<void> {
  setInterval(() => void send({ alive: true }), heartbeatMs).unref();
  let interrupt = (_: NodeJS.Signals): void => process.exit();
  process.on('disconnect', () => interrupt('SIGHUP'));
  process.on('message', (message: ToRig) => 'interrupt' in message && interrupt(message.interrupt));
  const first = await nextMessage();
  if (!first || !('job' in first)) return;
  const { job } = first;
  for (const file of job.driverFiles) findFamily(file);
  registerSignals(job.signals);
  const rig = { name: job.rig.name, drives: job.rig.drives.map(({ name, written }) => readDrive(name, written)) };
  const run = new Run({ rig, rackDriveNames: job.rackDriveNames, seed: job.seed, limits: await loadLimits(job) });
  interrupt = (signal) => run.interrupt(signal);
  handleTermination(run, rig);
  const allowExit = interceptExit((error) => run.crash(error));
  await work(job, run).catch((error: unknown) => run.problems.push(errorToProblem(error)));
  await run.close();
  // A rejection that the last hook left unhandled is delivered only in the event loop.
  await new Promise(setImmediate);
  await send({ end: { problems: run.problems, interruptedBy: run.interruptedBy } });
  allowExit();
}
