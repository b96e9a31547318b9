// What a scenario's text shows before the run, with no hardware.
import { Failure, formatLocation, type Location, OutOfOrder, Skip, SpecError } from '../../core/base/errors';
import { findStepNode, parseBlock, type Steps } from '../gherkin/blocks';
import type { TestCase } from '../gherkin/features';
import { registerLimitNames } from '../gherkin/limit-names';
import { lostStepMessage } from '../gherkin/lost-steps';
import type { Diagnostic } from '../scenario/diagnostic';
import { Plan } from '../scenario/plan';
import { errorToOutcome } from '../scenario/scenario';
import { getStepContext, setStepContext } from './nested-steps';
import { findReadyMadeSkip } from './ready-made';
import type { Sentence } from './sentence';
import type { StepMatcher } from './step-matcher';
import { findInvalidValue, planStep } from './step-values';

function mistakeAt(location: Location, error: unknown): Diagnostic {
  const { status, blame, message: reason } = errorToOutcome(error);
  const mistake = { code: error instanceof Failure ? error.code : 'spec', line: location.line, reason } as const;
  return { status, blame, message: `${formatLocation(location)}: ${reason}`, mistake };
}

/** Plans a correct step in place of a wrong one, so that the steps that depend on it are not reported too. */
function planCorrectedStep(text: string, plan: Plan, matcher: StepMatcher): void {
  try {
    const normalized = matcher.normalize(text);
    const corrected = matcher.matches(normalized).length > 0 ? text : (matcher.guess(normalized) ?? text);
    const { sentence, texts } = matcher.resolve(corrected);
    if (!sentence) return;
    const validTexts = sentence.parameters.map(({ parse }, index) => {
      try {
        parse(texts[index] ?? '', plan);
        return texts[index];
      } catch {
        return matcher.exampleArguments(sentence)[index];
      }
    });
    planStep(sentence, plan, validTexts);
  } catch {
    // The step's mistake has been reported.
  }
}

/** Every mistake in a scenario's text and every reason to skip it, in the order of its steps. */
export function* diagnose(testCase: TestCase, plan: Plan, matcher: StepMatcher): Generator<Diagnostic> {
  const { document, pickle, steps, line, descriptions } = testCase;
  registerLimitNames(document, plan.options.limits);
  const lost = descriptions
    .map((description) => matcher.findLostStep(description, document.feature?.language))
    .find(Boolean);
  if (lost || steps.length === 0) {
    const reason = lost ? lostStepMessage(lost) : 'The scenario has no steps.';
    yield mistakeAt({ file: pickle.uri, line }, new SpecError(reason));
  }
  setStepContext(plan, { matcher, steps: testCase });
  const skip = findReadyMadeSkip(plan, previewScenario);
  if (skip) yield { ...errorToOutcome(skip), step: 0 };
  else yield* diagnoseSteps(testCase, plan, { hasDiagnostic: lost !== undefined });
}

/** `repeatedAt` is the scenario's step that these are inside. */
function* diagnoseSteps(
  { document, pickle }: Steps,
  plan: Plan,
  progress: { hasDiagnostic: boolean },
  repeatedAt?: number,
): Generator<Diagnostic> {
  const { matcher } = getStepContext(plan);
  for (const [index, written] of pickle.steps.entries()) {
    const { text, argument } = written;
    const step = repeatedAt ?? index;
    try {
      const { sentence, texts } = matcher.resolve(text);
      if (!sentence) continue;
      if (sentence.countPasses) {
        const passes = sentence.countPasses(...planStep(sentence, plan, texts).values);
        const block = parseBlock(document, written);
        const outerPasses = plan.passes;
        plan.passes *= passes;
        yield* diagnoseSteps(block, plan, progress, step);
        // The second pass finds what the first leaves wrong for it.
        if (passes > 1 && !progress.hasDiagnostic) yield* diagnoseSteps(block, plan, progress, step);
        plan.passes = outerPasses;
        continue;
      }
      if (argument) throw new SpecError('This sentence takes no table or doc string. Remove it.');
      if (repeatedAt !== undefined) requireRepeatable(sentence);
      if (!progress.hasDiagnostic || plan.hasDrive) planStep(sentence, plan, texts);
      else {
        const invalid = findInvalidValue(pickle.uri, (trialPlan) => planStep(sentence, trialPlan, texts));
        if (invalid) throw invalid;
      }
    } catch (thrown) {
      const error = plan.skipIfRuledOut(thrown);
      if (progress.hasDiagnostic && error instanceof OutOfOrder) continue;
      progress.hasDiagnostic = true;
      if (error instanceof Skip) yield { ...errorToOutcome(error), step };
      else {
        const inBlock = error instanceof Failure && error.location?.file === pickle.uri && error;
        const line = inBlock ? inBlock.location?.line : findStepNode(document, written)?.location.line;
        yield { ...mistakeAt({ file: pickle.uri, line }, inBlock ? new SpecError(inBlock.reason) : error), step };
        if (plan.hasDrive) planCorrectedStep(text, plan, matcher);
      }
    }
  }
}

export function requireRepeatable({ lasts }: Sentence): void {
  if (lasts)
    throw new SpecError('A "throughout" lasts until the scenario ends. Put it before the steps that are repeated.');
}

/** The plan of the whole scenario, for a step that has to know what later ones will ask. */
export function previewScenario(plan: Plan): Plan {
  const context = getStepContext(plan);
  const preview = new Plan(plan.options, plan.uri, plan.tags);
  setStepContext(preview, context);
  Array.from(diagnoseSteps(context.steps, preview, { hasDiagnostic: false }));
  return preview;
}

/** Why a scenario will not run, if there is a reason. A mistake anywhere outranks a reason to skip. */
export function review(testCase: TestCase, plan: Plan, matcher: StepMatcher): Diagnostic | undefined {
  let skip: Diagnostic | undefined;
  for (const diagnostic of diagnose(testCase, plan, matcher)) {
    if (diagnostic.status !== 'skipped') return diagnostic;
    skip ??= diagnostic;
  }
  return skip;
}

/** Whether the text shows a check. A user's step shows it by being defined with Then, or by being written under it. */
export function hasCheckStep({ document, pickle }: Steps, matcher: StepMatcher): boolean {
  return pickle.steps.some((step) => {
    const { text, type } = step;
    const { sentence, keyword } = matcher.resolve(text);
    if (sentence?.countPasses) return hasCheckStep(parseBlock(document, step), matcher);
    return sentence ? sentence.isCheck : keyword === 'Then' || (type !== 'Context' && type !== 'Action');
  });
}
