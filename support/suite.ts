import { messageOf } from '../measure/failure';
import type { ScenarioResult } from '../results/model';
import type { Spec } from './features';
import type { Run } from './run';
import { type Objection, resultWithout, type StepLibrary } from './step-library';

export interface SuiteOptions {
  /** Skip what is left after the first scenario that fails. */
  readonly failFast?: boolean;
}

/** Reviews every scenario before any runs. While one of them has a mistake, none touches hardware. */
function reviewAll(specs: readonly Spec[], library: StepLibrary, run: Run): (Objection | undefined)[] {
  const reviews = specs.map((spec) => {
    const plan = run.plan(spec.pickle);
    const objection = library.review(spec, plan);
    return { objection, hardware: [...plan.drives.values()].some(({ link }) => !link.simulated) };
  });
  const heldBack: Objection = {
    status: 'skipped',
    message: 'Hardware is not touched while another scenario has a mistake.',
  };
  const mistaken = reviews.some(({ objection }) => objection?.status === 'error');
  return reviews.map(({ objection, hardware }) => objection ?? (mistaken && hardware ? heldBack : undefined));
}

/** Runs scenarios in order and gives each result as it comes. What goes wrong outside them is left in `run.problems`. */
export async function* runSuite(
  specs: readonly Spec[],
  library: StepLibrary,
  run: Run,
  options: SuiteOptions = {},
): AsyncGenerator<ScenarioResult> {
  const objections = reviewAll(specs, library, run);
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
  await runHooks('BeforeAll');
  await new Promise(setImmediate);
  try {
    for (const [index, spec] of specs.entries()) {
      if (run.interruptedBy) return;
      const message = reasonToSkip();
      const objection =
        objections[index] ?? (message === undefined ? undefined : { status: 'skipped' as const, message });
      const result = objection ? resultWithout(spec, run, objection) : await library.run(spec, run);
      failed ||= result.status === 'failed' || result.status === 'error';
      yield result;
      // Simulated scenarios need never leave the microtask queue, and a signal is heard only in the event loop.
      await new Promise(setImmediate);
    }
  } finally {
    await runHooks('AfterAll');
  }
}
