import { Skip, SpecError } from '../../core/base/errors';
import { canTrace } from '../../core/results/can-trace';
import type { ScenarioResult, Status, StepResult } from '../../core/results/model';
import { userFamilies } from '../../core/rig/config/user-family';
import type { TestCase } from '../gherkin/features';
import { review } from '../language/review';
import type { Sentence } from '../language/sentence';
import { StepMatcher } from '../language/step-matcher';
import { createUnrunResult, type Diagnostic } from '../scenario/diagnostic';
import type { Plan } from '../scenario/plan';
import type { Run } from '../scenario/run';
import type { Scenario } from '../scenario/scenario';
import { CucumberRuntime, withoutLocations } from './cucumber-adapter';
import { defineGlue } from './hooks';
import { loadUserSteps } from './user-steps';

/** A scenario as one of its steps begins or ends. A step that has not ended counts as skipped. */
export interface StepProgress {
  readonly scenario: Scenario;
  readonly steps: readonly StepResult[];
  readonly running?: number;
}

/** The sentences and a user's own steps, loaded once for any number of runs. */
export class StepLibrary {
  readonly matcher: StepMatcher;

  private constructor(
    readonly runtime: CucumberRuntime,
    private readonly running: Map<object, Scenario>,
    private readonly hasUserSteps: boolean,
  ) {
    this.matcher = new StepMatcher(runtime.definitions, { hasUserSteps });
  }

  static async load(sentences: readonly Sentence[], stepFiles: readonly string[] = []): Promise<StepLibrary> {
    const running = new Map<object, Scenario>();
    const hasUserSteps = stepFiles.length > 0;
    let library: StepLibrary;
    const runtime = await CucumberRuntime.load(async () => {
      // `run` finishes the scenario itself, after the last hook.
      const sentenceByCode = withoutLocations(() =>
        defineGlue(sentences, {
          matcher: () => library.matcher,
          begin: ({ pickle }) => running.get(pickle) as Scenario,
          finish: async () => undefined,
        }),
      );
      for (const pattern of stepFiles) await loadUserSteps(pattern);
      return sentenceByCode;
    }, hasUserSteps);
    library = new StepLibrary(runtime, running, hasUserSteps);
    return library;
  }

  review(testCase: TestCase, plan: Plan): Diagnostic | undefined {
    return review(testCase, plan, this.matcher);
  }

  /** Runs a scenario that has passed review, and makes the rig safe. */
  async run(
    testCase: TestCase,
    run: Run,
    seed?: number,
    notify?: (progress: StepProgress) => void,
  ): Promise<ScenarioResult> {
    const base = createUnrunResult(testCase, run, { status: 'skipped', message: '' });
    const definitionIds = testCase.pickle.steps.map(({ text }) => this.matcher.resolve(text).id);
    const startMs = performance.now();
    const scenario = run.begin(testCase.pickle, seed);
    const steps = [...base.steps];
    const hooks: StepResult[] = [];
    notify?.({ scenario, steps });
    let ended = false;
    const pickle = {
      ...testCase.pickle,
      steps: testCase.pickle.steps.map((step) => ({ ...step, text: this.matcher.normalize(step.text) })),
    };
    this.running.set(pickle, scenario);
    await this.runtime.run({ ...testCase, pickle }, definitionIds, {
      started: (index) => {
        scenario.step = index;
        if (!ended) notify?.({ scenario, steps, running: index });
      },
      finished: (index, { status, exception, duration }) => {
        if (ended && status !== 'FAILED') return;
        if (ended && index === undefined) scenario.hookFailed(exception?.message ?? '');
        else if (status === 'SKIPPED') scenario.end(new Skip('A step or hook asked for the scenario to be skipped.'));
        else if (status === 'PENDING')
          scenario.end(new SpecError('The step is pending: its code has not been written yet.'));
        else if (status !== 'PASSED')
          scenario.end(new SpecError(exception?.message ?? `The step is ${status.toLowerCase()}.`));
        const outcome: Status = scenario.status;
        const durationMs = duration.seconds * 1000 + duration.nanos / 1e6;
        const written = index === undefined ? undefined : testCase.steps[index];
        if (index !== undefined && written) steps[index] = { ...written, status: outcome, durationMs };
        else if (status !== 'PASSED') hooks.push({ text: 'A hook', status: outcome, durationMs });
        ended ||= outcome !== 'passed' && (written !== undefined || status !== 'PASSED');
        notify?.({ scenario, steps });
      },
      attached: ({ body, mediaType, fileName, contentEncoding }) =>
        scenario.attach({
          name: fileName ?? 'attachment',
          mediaType,
          body,
          encoding: contentEncoding === 'BASE64' ? 'base64' : undefined,
        }),
    });
    this.running.delete(pickle);

    if (this.hasUserSteps || userFamilies().length > 0) await scenario.awaitRejections();
    const outcome = await run.finish(scenario);
    if (!ended && outcome.status !== 'passed')
      hooks.push({ text: 'The last checks and the safe stop', status: outcome.status, durationMs: 0 });
    const { drives, measurements, attachments, session } = scenario;
    const trace = session.trace.lines();
    const durationMs = performance.now() - startMs;
    return {
      ...base,
      ...outcome,
      notes: scenario.notes,
      instruments: scenario.instruments,
      durationMs,
      drives,
      measurements,
      attachments: [...attachments, ...canTrace(trace, drives, base.startedAt, session.trace.hasGaps)],
      steps: [...steps, ...hooks],
      trace,
      // If only the safe stop went wrong, its traffic is the explanation.
      teardownFrom: ended || outcome.blame !== 'rig' ? session.teardownFrom : undefined,
    };
  }
}
