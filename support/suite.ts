import { messageOf } from '../measure/failure';
import type { ScenarioResult } from '../results/model';
import { type AttemptOptions, attemptScenario, type Turn } from './attempts';
import type { Spec } from './features';
import type { Run } from './run';
import { type Objection, resultWithout, type StepLibrary } from './step-library';

export interface SuiteOptions extends AttemptOptions {
  /** Skip what is left after the first scenario that fails. */
  readonly failFast?: boolean;
  /** The most loops of the suite. */
  readonly repeat?: number;
  /** Loop for this long on the wall clock. The first loop is always completed, and so is a scenario that has begun. */
  readonly forMs?: number;
  /** Which scenarios to run, by index. All, if absent. */
  readonly order?: AsyncIterable<number>;
}

type Review = Turn & { readonly objection?: Objection };

/** Reviews every scenario before any runs. While one of them has a mistake, none touches hardware. */
function reviewAll(specs: readonly Spec[], library: StepLibrary, run: Run): Review[] {
  const reviews = specs.map((spec) => {
    const plan = run.plan(spec.pickle);
    const objection = library.review(spec, plan);
    return { spec, objection, hardware: [...plan.drives.values()].some(({ link }) => !link.simulated) };
  });
  const heldBack: Objection = {
    status: 'skipped',
    message: 'Hardware is not touched while another scenario has a mistake.',
  };
  const mistaken = reviews.some(({ objection }) => objection?.status === 'error');
  return reviews.map((one) => ({
    ...one,
    objection: one.objection ?? (mistaken && one.hardware ? heldBack : undefined),
  }));
}

/** Runs scenarios in order and gives each result as it comes. What goes wrong outside them is left in `run.problems`. */
export async function* runSuite(
  specs: readonly Spec[],
  library: StepLibrary,
  run: Run,
  options: SuiteOptions = {},
): AsyncGenerator<ScenarioResult> {
  const reviews = reviewAll(specs, library, run);
  const { forMs, repeat = forMs === undefined ? 1 : Infinity } = options;
  const looped = options.repeat !== undefined || forMs !== undefined;
  const endMs = performance.now() + (forMs ?? Infinity);
  const runHooks = (which: 'BeforeAll' | 'AfterAll'): Promise<unknown> =>
    library.runtime
      .runHooks(which)
      .catch((error: unknown) => run.problems.push({ blame: 'spec', message: messageOf(error) }));
  let failed = false;
  const reasonToSkip = (): string | undefined => {
    if (run.rig.haltedBy) return 'Not run: an earlier stop on this rig could not be confirmed.';
    if (run.problems.length > 0) return 'Not run: something went wrong outside any scenario.';
    return failed && options.failFast ? 'Not run: an earlier scenario failed.' : undefined;
  };
  await Promise.race([runHooks('BeforeAll'), run.interrupted]);
  await new Promise(setImmediate);
  try {
    for (let loop = 1, worthLooping = true; worthLooping && loop <= repeat; loop++) {
      let checked = false;
      let mistaken = false;
      for await (const index of options.order ?? reviews.keys()) {
        const review = reviews[index] as Review;
        const message = reasonToSkip();
        if (run.interruptedBy || (loop > 1 && (message || performance.now() >= endMs))) return;
        if (loop > 1 && review.objection) continue;
        const objection = review.objection ?? (message ? { status: 'skipped' as const, message } : undefined);
        const turn = { ...review, loop: looped ? loop : undefined };
        const result = objection
          ? { ...resultWithout(turn.spec, run, objection), loop: turn.loop }
          : await attemptScenario(turn, library, run, options);
        failed ||= result.status === 'failed' || result.status === 'error';
        checked ||= result.status === 'passed' || result.status === 'failed';
        mistaken ||= objection?.status === 'error';
        yield result;
        // Simulated scenarios need never leave the microtask queue, and a signal is heard only in the event loop.
        await new Promise(setImmediate);
      }
      worthLooping = checked && !mistaken;
    }
  } finally {
    await runHooks('AfterAll');
  }
}
