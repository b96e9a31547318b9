import { errorMessage } from '../../core/base/errors';
import type { ScenarioResult } from '../../core/results/model';
import { skipAsError } from '../../core/results/skips';
import type { DriveConfig } from '../../core/rig/config/rig';
import type { StepLibrary } from '../../support/cucumber/step-library';
import type { TestCase } from '../../support/gherkin/features';
import {
  type Diagnostic,
  errorToProblem,
  heldBack,
  notRun,
  resultWithout,
} from '../../support/scenario/result-without';
import type { Run } from '../../support/scenario/run';
import { type AttemptOptions, attemptScenario, type Turn } from './attempts';
import { tellOfWait } from './folder-wait';

export interface SuiteOptions extends AttemptOptions {
  /** Skip what is left after the first scenario that fails. */
  readonly failFast?: boolean;
  /** A skip is a spec error. */
  readonly strict?: boolean;
  /** The most loops of the suite. */
  readonly repeat?: number;
  /** Loop for this long on the wall clock. The first loop is always completed, and so is a scenario that has begun. */
  readonly forMs?: number;
  /** How long to wait for a port that another run holds. */
  readonly waitMs?: number;
  /** Which scenarios to run. All, if absent. */
  readonly order?: AsyncIterable<Ticket>;
}

/** A scenario, by its index, and the loop that it counts for if the caller does the looping. */
export interface Ticket {
  readonly index: number;
  readonly loop?: number;
}

type Review = Turn & { readonly diagnostic?: Diagnostic; readonly drives: readonly DriveConfig[] };

/** Reviews every scenario before any runs. While one of them has a mistake, none touches hardware. */
function reviewAll(specs: readonly TestCase[], library: StepLibrary, run: Run): Review[] {
  const reviews = specs.map((spec) => {
    const plan = run.plan(spec.pickle);
    const diagnostic = library.review(spec, plan);
    const drives = [...plan.drives.values()];
    return { spec, diagnostic, drives, hardware: drives.some(({ link }) => !link.simulated) };
  });
  const mistaken = reviews.some(({ diagnostic }) => diagnostic?.status === 'error');
  return reviews.map((one) => ({
    ...one,
    diagnostic: one.diagnostic ?? (mistaken && one.hardware ? heldBack : undefined),
  }));
}

/** Locks all that the scenarios need before the first of them, so that a run is not turned away halfway. */
async function reserve(reviews: readonly Review[], run: Run, waitMs: number | undefined): Promise<boolean> {
  const needed = new Set(reviews.flatMap(({ diagnostic, drives }) => (diagnostic ? [] : drives)));
  const givenUp = (): boolean => run.interruptedBy !== undefined;
  try {
    return await run.rig.reserve([...needed], { waitMs, givenUp, onWait: tellOfWait });
  } catch (error) {
    run.problems.push(errorToProblem(error));
    return false;
  }
}

/** Runs scenarios in order and gives each result as it comes. What goes wrong outside them is left in `run.problems`. */
export async function* runSuite(
  specs: readonly TestCase[],
  library: StepLibrary,
  run: Run,
  options: SuiteOptions = {},
): AsyncGenerator<ScenarioResult> {
  const reviews = reviewAll(specs, library, run);
  const { forMs, repeat = forMs === undefined ? 1 : Infinity } = options;
  const looped = options.repeat !== undefined || forMs !== undefined;
  const reserved = await reserve(reviews, run, options.waitMs);
  const endMs = performance.now() + (forMs ?? Infinity);
  const runHooks = (which: 'BeforeAll' | 'AfterAll'): Promise<unknown> =>
    library.runtime
      .runHooks(which)
      .catch((error: unknown) => run.problems.push({ blame: 'spec', message: errorMessage(error) }));
  let failed = false;
  const reasonToSkip = (): string | undefined => {
    if (run.rig.haltedBy) return 'Not run: an earlier stop on this rig could not be confirmed.';
    if (run.problems.length > 0) return 'Not run: something went wrong outside any scenario.';
    return failed && options.failFast ? 'Not run: an earlier scenario failed.' : undefined;
  };
  if (reserved) await Promise.race([runHooks('BeforeAll'), run.interrupted]);
  await new Promise(setImmediate);
  try {
    for (let loop = 1, worthLooping = true; worthLooping && loop <= repeat; loop++) {
      let checked = false;
      let mistaken = false;
      for await (const ticket of options.order ?? reviews.map((_, index): Ticket => ({ index }))) {
        const review = reviews[ticket.index] as Review;
        const message = reasonToSkip();
        if (run.interruptedBy || (loop > 1 && (message || performance.now() >= endMs))) return;
        if (loop > 1 && review.diagnostic) continue;
        const diagnostic = review.diagnostic ?? (message ? notRun(message) : undefined);
        const turn = { ...review, loop: looped ? loop : ticket.loop };
        const ended = diagnostic
          ? { ...resultWithout(turn.spec, run, diagnostic), loop: turn.loop }
          : await attemptScenario(turn, library, run, options);
        const result = options.strict ? skipAsError(ended) : ended;
        failed ||= result.status === 'failed' || result.status === 'error';
        checked ||= result.status === 'passed' || result.status === 'failed';
        mistaken ||= diagnostic?.status === 'error';
        yield result;
        // Simulated scenarios need never leave the microtask queue, and a signal is heard only in the event loop.
        await new Promise(setImmediate);
      }
      worthLooping = checked && !mistaken;
    }
  } finally {
    if (reserved) await runHooks('AfterAll');
  }
}
