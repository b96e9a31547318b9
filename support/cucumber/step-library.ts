import { Failure, formatLocation, type Location, OutOfOrder, Skip, SpecError } from '../../core/base/errors';
import { canTrace } from '../../core/results/can-trace';
import type { ScenarioResult, Status, StepResult } from '../../core/results/model';
import { longestLine } from '../gherkin/feature-text';
import type { TestCase } from '../gherkin/features';
import { noteLimitNames } from '../gherkin/limit-names';
import { type Description, findLostStep, lostStepMessage } from '../gherkin/lost-steps';
import { SentenceGuesser } from '../language/nearest-sentence';
import type { Sentence } from '../language/sentence';
import { formsOfExpression, formsOfRegExp } from '../language/sentence-forms';
import { reword } from '../language/wordings';
import type { Plan } from '../scenario/plan';
import { type Diagnostic, resultWithout } from '../scenario/result-without';
import type { Run } from '../scenario/run';
import { errorToOutcome, type Scenario } from '../scenario/scenario';
import { CucumberRuntime, type Match, withoutPlaces } from './cucumber-runtime';
import { defineGlue, planStep } from './hooks';
import { matcherFor, planOnStandIns } from './stand-ins';
import { loadOwnSteps } from './user-steps';

/** A scenario as one of its steps begins or ends. A step that has not ended counts as skipped. */
export interface Progress {
  readonly scenario: Scenario;
  readonly steps: readonly StepResult[];
  readonly running?: number;
}

function mistakeAt(location: Location, error: unknown): Diagnostic {
  const { status, blame, message: reason } = errorToOutcome(error);
  const mistake = { code: error instanceof Failure ? error.code : 'spec', line: location.line, reason } as const;
  return { status, blame, message: `${formatLocation(location)}: ${reason}`, mistake };
}

/** The sentences and a user's own steps, loaded once for any number of runs. */
export class StepLibrary {
  private readonly stepsInProse = new Map<string, string | undefined>();
  private readonly guesses = new Map<string, string | undefined>();
  private guesser: SentenceGuesser | undefined;

  private constructor(
    readonly runtime: CucumberRuntime,
    private readonly sentences: ReadonlyMap<unknown, Sentence>,
    private readonly running: Map<object, Scenario>,
    private readonly hasOwnSteps: boolean,
  ) {}

  static async load(sentences: readonly Sentence[], stepFiles: readonly string[] = []): Promise<StepLibrary> {
    const running = new Map<object, Scenario>();
    let byCode = new Map<unknown, Sentence>();
    const runtime = await CucumberRuntime.load(async () => {
      // `run` finishes the scenario itself, after the last hook.
      byCode = withoutPlaces(() =>
        defineGlue(sentences, {
          begin: ({ pickle }) => running.get(pickle) as Scenario,
          finish: async () => undefined,
        }),
      );
      for (const pattern of stepFiles) await loadOwnSteps(pattern);
    }, stepFiles.length > 0);
    return new StepLibrary(runtime, byCode, running, stepFiles.length > 0);
  }

  /** Goes through a scenario's text, with no hardware. A mistake anywhere outranks a reason to skip. */
  review(spec: TestCase, plan: Plan): Diagnostic | undefined {
    let skip: Diagnostic | undefined;
    for (const diagnostic of this.diagnostics(spec, plan)) {
      if (diagnostic.status !== 'skipped') return diagnostic;
      skip ??= diagnostic;
    }
    return skip;
  }

  /** Every mistake in a scenario's text and every reason to skip it, in the order of its steps. */
  *diagnostics({ document, pickle, steps, line, prose }: TestCase, plan: Plan): Generator<Diagnostic> {
    noteLimitNames(document, plan.options.limits);
    const lost = prose.map((description) => this.stepIn(description, document.feature?.language)).find(Boolean);
    if (lost || steps.length === 0) {
      const reason = lost ? lostStepMessage(lost) : 'The scenario has no steps.';
      yield mistakeAt({ file: pickle.uri, line }, new SpecError(reason));
    }
    let objected = lost !== undefined;
    for (const [step, { text, argument }] of pickle.steps.entries()) {
      try {
        const { sentence, texts } = this.lookUp(this.respell(text));
        if (sentence && argument) throw new SpecError('This sentence takes no table or doc string. Remove it.');
        if (sentence && (!objected || plan.hasDrive)) planStep(sentence, plan, texts);
        else if (sentence) planOnStandIns(sentence, texts, pickle.uri);
      } catch (thrown) {
        const error = plan.skipIfRuledOut(thrown);
        if (objected && error instanceof OutOfOrder) continue;
        objected = true;
        if (error instanceof Skip) yield { ...errorToOutcome(error), step };
        else {
          yield { ...mistakeAt({ file: pickle.uri, line: steps[step]?.line }, error), step };
          if (plan.hasDrive) this.planAsMeant(text, plan);
        }
      }
    }
  }

  /** Whether the text shows a check. A user's step shows it by being defined with Then, or by standing under it. */
  checksSomething({ pickle }: TestCase): boolean {
    return pickle.steps.some(({ text, type }) => {
      const { sentence, keyword } = this.lookUp(this.respell(text));
      return sentence ? sentence.isCheck : keyword === 'Then' || (type !== 'Context' && type !== 'Action');
    });
  }

  /** Runs a scenario that has passed review, and makes the rig safe. */
  async run(spec: TestCase, run: Run, seed?: number, watch?: (progress: Progress) => void): Promise<ScenarioResult> {
    const base = resultWithout(spec, run, { status: 'skipped', message: '' });
    const startMs = performance.now();
    const scenario = run.begin(spec.pickle, seed);
    const steps = [...base.steps];
    const hooks: StepResult[] = [];
    watch?.({ scenario, steps });
    let ended = false;
    const pickle = {
      ...spec.pickle,
      steps: spec.pickle.steps.map((step) => ({ ...step, text: this.respell(step.text) })),
    };
    this.running.set(pickle, scenario);
    await this.runtime.run(
      { ...spec, pickle },
      {
        started: (index) => {
          scenario.step = index;
          if (!ended) watch?.({ scenario, steps, running: index });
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
          const written = index === undefined ? undefined : spec.steps[index];
          if (index !== undefined && written) steps[index] = { ...written, status: outcome, durationMs };
          else if (status !== 'PASSED') hooks.push({ text: 'A hook', status: outcome, durationMs });
          ended ||= outcome !== 'passed' && (written !== undefined || status !== 'PASSED');
          watch?.({ scenario, steps });
        },
        attached: ({ body, mediaType, fileName, contentEncoding }) =>
          scenario.attach({
            name: fileName ?? 'attachment',
            mediaType,
            body,
            encoding: contentEncoding === 'BASE64' ? 'base64' : undefined,
          }),
      },
    );
    this.running.delete(pickle);
    // Node tells of an unhandled rejection only between turns of the event loop.
    if (this.hasOwnSteps) await new Promise(setImmediate);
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
      durationMs,
      drives,
      measurements,
      attachments: [...attachments, ...canTrace(trace, drives, base.startedAt)],
      steps: [...steps, ...hooks],
      trace,
      // If only the safe stop went wrong, its traffic is the explanation.
      teardownFrom: ended || outcome.blame !== 'rig' ? session.teardownFrom : undefined,
    };
  }

  /** A built-in sentence may have a full stop, single quotes, another letter case or wording. A user's step is taken as it is. */
  private respell(text: string): string {
    if (text.length > longestLine) throw new SpecError(`The step is longer than ${longestLine} characters.`);
    const builtIn = (code: unknown): boolean => this.sentences.has(code);
    if (this.runtime.matches(text).some(({ code }) => !builtIn(code))) return text;
    const bare = text.replace(/(?<!p\.u) ?\.$/, '');
    const requoted = bare.replace(/(?<= )'([^'"]*)'(?= |$)/g, '"$1"');
    // A range takes in whatever follows it, so "is above 5 V within 1 s" has to be reworded before it is tried.
    const reworded = reword(bare);
    const matches = this.runtime.matches(reworded);
    if (matches.length > 0 && matches.every(({ code }) => builtIn(code))) return reworded;
    const forms = [bare, text, requoted];
    return (
      forms.find((form) => this.runtime.matches(form).length > 0) ??
      this.runtime.inCaseOfDefinition(requoted, builtIn) ??
      text
    );
  }

  private stepIn(description: Description, language = 'en'): string | undefined {
    const key = JSON.stringify([language, description]);
    const matches = (text: string): Match[] => this.runtime.matches(this.respell(text));
    if (!this.stepsInProse.has(key))
      this.stepsInProse.set(key, findLostStep(description, language, matcherFor(matches, this.sentences)));
    return this.stepsInProse.get(key);
  }

  /** Plans a right step in place of a wrong one, so that the steps that build on it are not blamed too. */
  private planAsMeant(text: string, plan: Plan): void {
    try {
      const respelt = this.respell(text);
      const meant = this.runtime.matches(respelt).length > 0 ? respelt : (this.guess(respelt) ?? respelt);
      const { sentence, texts } = this.lookUp(meant);
      if (!sentence) return;
      const sound = sentence.parameters.map(({ parse }, index) => {
        try {
          parse(texts[index] ?? '', plan);
          return texts[index];
        } catch {
          return this.exampleTexts(sentence)[index];
        }
      });
      planStep(sentence, plan, sound);
    } catch {
      // Its mistake has been told.
    }
  }

  /** The arguments that a sentence has in its example. */
  private exampleTexts({ example, expression }: Sentence): readonly (string | undefined)[] {
    const matches = example.split('\n').flatMap((line) => this.runtime.matches(line.trim().replace(/^\w+ /, '')));
    return matches.find(({ source }) => source === expression)?.texts ?? [];
  }

  private guess(text: string): string | undefined {
    this.guesser ??= new SentenceGuesser(
      this.runtime.definitions.flatMap(({ code, source, patternOf }) => {
        if (!patternOf) return formsOfRegExp(source);
        const sentence = this.sentences.get(code);
        const fillers = sentence ? this.exampleTexts(sentence) : [];
        return formsOfExpression(source, (name, index) => ({
          pattern: patternOf(name),
          filler: sentence ? (fillers[index] ?? '').trim() : `{${name}}`,
        }));
      }),
    );
    if (!this.guesses.has(text)) this.guesses.set(text, this.guesser.guess([text, reword(text.replace(/\.$/, ''))]));
    return this.guesses.get(text);
  }

  private lookUp(text: string): { sentence?: Sentence; keyword: string; texts: readonly (string | undefined)[] } {
    const matches = this.runtime.matches(text);
    const [match] = matches;
    if (match && matches.length === 1) return { ...match, sentence: this.sentences.get(match.code) };
    if (match) {
      const places = matches.map(
        ({ source, place, code }) => `"${source}" (${this.sentences.has(code) ? 'built in' : place})`,
      );
      throw new SpecError(`"${text}" is ambiguous: it matches ${places.join(' and ')}. Reword one of them.`);
    }
    throw new SpecError(`"${text}" is undefined: no sentence reads like that. ${this.adviceOn(text)}`);
  }

  private adviceOn(undefinedStep: string): string {
    const [placeholder] = /<[^<>\s][^<>]*>/.exec(undefinedStep) ?? [];
    if (placeholder) return `No column under "Examples:" fills in ${placeholder}.`;
    const guess = this.guess(undefinedStep);
    if (guess) return `The nearest is "${guess}".`;
    return `"drivespec steps WORD" lists the sentences${this.hasOwnSteps ? '' : ', and --steps loads your own'}.`;
  }
}
