import { AfterAll, type ITestCaseHookParameter } from '@cucumber/cucumber';
import { exitCodes, RigError, SpecError } from '../../core/base/errors';
import { unblockOutput } from '../../core/base/output';
import { escapeControlChars } from '../../core/base/plain-text';
import { loadLimits } from '../../core/files/limits-file';
import { parseNumber } from '../../core/measure/quantity';
import { signalExitCode } from '../../core/results/ranking';
import { usesHardware } from '../../core/rig/config/instruments';
import { unwatchedLimits } from '../../core/rig/safety/interlock';
import { registerLimitNames } from '../gherkin/limit-names';
import { allDescriptions, lostStepMessage } from '../gherkin/lost-steps';
import { setStepContext } from '../language/nested-steps';
import { findReadyMadeSkip } from '../language/ready-made';
import { previewScenario } from '../language/review';
import type { Sentence } from '../language/sentence';
import { StepMatcher } from '../language/step-matcher';
import { interceptExit } from '../scenario/process-exit';
import { handleTermination } from '../scenario/process-signals';
import { loadRig, Run } from '../scenario/run';
import type { Scenario } from '../scenario/scenario';
import { skipIfUnchecked } from './check-steps';
import { applyYielding, listDefinitions } from './cucumber-adapter';
import { defineGlue } from './hooks';
import type { DriveWorld } from './world';

async function startRun(
  { DRIVESPEC_RIG, DRIVESPEC_DRIVE, DRIVESPEC_SEED, DRIVESPEC_LIMITS, DRIVESPEC_VARIANT }: NodeJS.ProcessEnv,
  rigFailed: () => boolean,
): Promise<Run> {
  const rig = await loadRig(DRIVESPEC_RIG || undefined);
  if (process.env.CUCUMBER_PARALLEL && rig.drives.some(usesHardware)) {
    throw new SpecError('A rig with hardware runs one scenario at a time. Leave --parallel out.');
  }
  const limits = await loadLimits({ limitsFile: DRIVESPEC_LIMITS || undefined, variant: DRIVESPEC_VARIANT });
  const run = new Run({
    rig,
    limits,
    driveName: DRIVESPEC_DRIVE || undefined,
    seed: parseNumber(DRIVESPEC_SEED || '1'),
  });
  for (const warning of unwatchedLimits(rig)) process.stderr.write(`${escapeControlChars(warning)}\n`);
  const exitCode = (otherwise: number): number =>
    run.rig.haltedBy || rigFailed() || run.problems.some(({ blame }) => blame === 'rig') ? exitCodes.rig : otherwise;
  const { exit } = process;
  // Cucumber knows nothing of signals, so the process ends here, once the rig is safe.
  const interrupt = (signal: NodeJS.Signals): void => {
    if (run.interruptedBy) return;
    run.interrupt(signal);
    void run.close().finally(() => exit(exitCode(signalExitCode(signal))));
  };
  handleTermination({ interrupt, crash: (error) => run.crash(error) }, rig);
  process.on('exit', () => {
    const code = Number(process.exitCode ?? 0);
    const interrupted = run.interruptedBy && `Interrupted by ${run.interruptedBy}.`;
    const messages = [interrupted, run.rig.haltedBy, ...run.problems.map(({ message }) => message)].filter(Boolean);
    if (messages.length > 0) process.stderr.write(`\n${messages.join('\n')}\n`);
    process.exitCode = exitCode(code || (messages.length > 0 ? exitCodes.spec : 0));
  });
  return run;
}

/** Registers the sentences and hooks with plain `cucumber-js`. Its options come from the DRIVESPEC_ environment variables. */
export function registerWithCucumber(sentences: readonly Sentence[]): void {
  // Cucumber's formatters keep the `write` that they find, and they are made before the rig file is read.
  if (process.env.DRIVESPEC_RIG) unblockOutput();
  let starting: Promise<Run> | undefined;
  let ran = false;
  let rigFailed = false;
  let hasSpecError = false;
  let allowExit: (() => void) | undefined;
  let finishing: Promise<unknown> | undefined;
  let matcher: StepMatcher | undefined;
  // Cucumber has one code for whatever does not pass, and 1 says that the drive is at fault.
  process.on('exit', (code) => {
    if (code === exitCodes.drive && hasSpecError) process.exitCode = exitCodes.spec;
  });
  const sentenceByCode: ReadonlyMap<unknown, Sentence> = defineGlue(sentences, {
    matcher: () => matcher as StepMatcher,
    async begin({ pickle, gherkinDocument }: ITestCaseHookParameter): Promise<Scenario> {
      starting ??= startRun(process.env, () => rigFailed);
      const run = await starting.catch((error: unknown) => {
        hasSpecError = true;
        throw error;
      });
      // Cucumber abandons a hook at an uncaught exception, so the last teardown may still be under way.
      await finishing;
      if (run.interruptedBy) await new Promise(() => {});
      if (run.rig.haltedBy) throw new RigError('Not run: an earlier stop on this rig could not be confirmed.');
      const scenario = run.begin(pickle);
      allowExit = interceptExit((error) => run.crash(error));
      const { feature } = gherkinDocument;
      registerLimitNames(gherkinDocument, run.options.limits);
      matcher ??= new StepMatcher(listDefinitions(sentenceByCode), { exact: true });
      const lost =
        feature &&
        allDescriptions(feature)
          .map((one) => matcher?.findLostStep(one, feature.language))
          .find(Boolean);
      setStepContext(scenario.plan, { matcher, steps: { document: gherkinDocument, pickle } });
      const skip = findReadyMadeSkip(scenario.plan, previewScenario);
      if (skip) scenario.end(skip);
      if (lost) scenario.end(new SpecError(lostStepMessage(lost)));
      if (pickle.steps.length === 0) scenario.end(new SpecError('The scenario has no steps.'));
      return scenario;
    },
    async finish(scenario: Scenario, test: ITestCaseHookParameter, world: DriveWorld): Promise<'skipped' | undefined> {
      const outcome = (starting as Promise<Run>).then((run) => run.finish(scenario)).finally(allowExit);
      finishing = outcome;
      const completed = test.result?.status === 'PASSED';
      const { status, blame, message } = completed ? skipIfUnchecked(await outcome, scenario) : await outcome;
      rigFailed ||= blame === 'rig';
      hasSpecError ||= blame === 'spec' || ['UNDEFINED', 'AMBIGUOUS', 'PENDING'].includes(test.result?.status ?? '');
      const trace = scenario.session.trace.lines().map((line) => Object.values(line).join('\t'));
      if (trace.length > 0)
        world.attach(trace.join('\n'), { mediaType: 'text/tab-separated-values', fileName: 'wire-trace.tsv' });
      for (const { name, mediaType, body } of scenario.attachments) world.attach(body, { mediaType, fileName: name });
      for (const note of scenario.notes ?? []) world.log(note);
      if (scenario.measurements.length > 0) world.attach(JSON.stringify(scenario.measurements), 'application/json');
      ran ||= status !== 'skipped' && test.result?.status !== 'SKIPPED';
      if (status === 'skipped') world.log(`Skipped: ${message}`);
      else if (status !== 'passed' && !test.result?.message?.includes(message)) throw new Error(message);
      return status === 'skipped' ? status : undefined;
    },
  });
  applyYielding(sentenceByCode);
  AfterAll({ timeout: -1 }, async () => {
    await (await starting?.catch(() => undefined))?.close();
    if (ran || process.env.CUCUMBER_PARALLEL) return;
    process.on('exit', (code) => {
      if (code !== 0) return;
      process.stderr.write('No scenario ran a check, so nothing has passed.\n');
      process.exitCode = exitCodes.spec;
    });
  });
}
