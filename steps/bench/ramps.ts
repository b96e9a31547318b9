import { SpecError, WrongValue } from '../../core/base/errors';
import { rampAt } from '../../core/measure/metrics/step-response';
import { formatAs, parseAs } from '../../core/measure/quantity';
import { contains } from '../../core/measure/range';
import type { Check } from '../../support/checks/observable';
import { asGap } from '../../support/checks/sampling';
import { planNestedCheck } from '../../support/language/nested-steps';
import { type Parameter, type Sentence, sentence } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { type Control, control, nestedCheck, parseLevel, speedControl } from '../common/controls';
import { level } from '../common/parameters';
import { runAndSettle } from './settling';
import { whileRunning } from './supply-and-load';

/** On a slow link, a ramp that looks for a threshold slows down rather than take larger steps than this much time gives. */
const longestStepMs = 100;
const longestRampMs = 24 * 3_600_000;

const rampStart: Parameter<string> = {
  name: 'ramp start',
  about: 'Nothing, for where it is now, or a level as in "ramp the supply from 24 V"',
  pattern: `(?: from ${level.pattern})?`,
  parse: (text) => text.slice(' from '.length),
};
const pace: Parameter<string> = {
  name: 'ramp pace',
  about: 'A rate or a time, such as: at 2 V/s, at 10 mNm/s, at 500 rpm/s, over 5 s',
  pattern: `(?:at|over|in) ${level.pattern}`,
  parse: (text) => text,
};

interface Ramp {
  readonly of: Control;
  readonly from: number | undefined;
  readonly to: number;
  /** For a ramp of that height. */
  durationMs(height: number): number;
  readonly until?: Check;
}

function parsePace(plan: Plan, of: Control, text: string): Ramp['durationMs'] {
  const [word, written = ''] = text.split(/ (.*)/);
  const [, amount, per] = /^(.*)\/(.*)$/.exec(written) ?? [];
  if (word === 'at' && !amount)
    throw new WrongValue(`"${written}" is not a rate. Write it like ${formatAs(of.kind, 2)}/s.`);
  const ms = parseAs('time', word === 'at' ? `1 ${per}` : written);
  const change = word === 'at' ? Math.abs(parseLevel(plan, of, amount as string)) : undefined;
  if (ms === 0 || change === 0)
    throw new WrongValue(`"${text}" is no ramp. Give a ${word === 'at' ? 'rate' : 'time'} above zero.`);
  return (height) => (change === undefined ? ms : (ms * Math.abs(height)) / change);
}

function planRamp(plan: Plan, of: Control, start: string, end: string, paceText: string, until?: string): Ramp {
  const from = start ? parseLevel(plan, of, start) : undefined;
  const to = parseLevel(plan, of, end);
  const durationMs = parsePace(plan, of, paceText);
  if (durationMs(to - (from ?? of.planned(plan))) > longestRampMs)
    throw new SpecError(`A ramp may take up to ${longestRampMs / 3_600_000} h.`);
  plan.requirePower();
  if (from === to) throw new SpecError('The ramp ends where it starts.');
  for (const value of from === undefined ? [to] : [from, to]) of.plan(plan, value);
  const check = until === undefined ? undefined : planNestedCheck(plan, until);
  if (check && of === speedControl) plan.forgetSetPoint();
  return { of, from, to, durationMs, until: check };
}

async function runRamp(scenario: Scenario, { of, from: start, to, durationMs, until }: Ramp): Promise<void> {
  const { clock, connection } = scenario;
  const { sampleIntervalMs, link } = connection.config;
  if (start !== undefined) await (of === speedControl ? runAndSettle(scenario, start) : of.apply(scenario, start));
  const { from: now, set } = await of.take(scenario, to);
  const from = start ?? now;
  const overMs = durationMs(to - from);
  let reading: unknown;
  const holds = async (check: Check): Promise<boolean> => {
    reading = await check.read(connection, { polling: true }).catch(asGap);
    return !(reading instanceof Error) && contains(check.range, check.toNumber(reading));
  };
  const reject = (check: Check, message: string): never =>
    scenario.reject(check.name, check.toNumber(reading), check.range, message);
  if (until && (await holds(until)))
    reject(
      until,
      `The ramp was to find where it gets ${until.expected}, but that held already at its start, at ${formatAs(of.kind, from)}.`,
    );
  for (let atMs = 0, lastMs = clock.now(); atMs < overMs; ) {
    const dueMs = Math.min(sampleIntervalMs, overMs - atMs);
    await clock.sleep(lastMs + dueMs - clock.now());
    // The check has had a whole interval to answer the last step.
    if (until && atMs > 0 && (await holds(until))) return;
    const elapsedMs = clock.now() - lastMs;
    lastMs += elapsedMs;
    atMs += Math.max(dueMs, until ? Math.min(elapsedMs, longestStepMs) : elapsedMs);
    await set(atMs >= overMs - 1e-6 ? to : rampAt(from, to, overMs, atMs));
    if (atMs >= overMs - 1e-6) break;
    scenario.stepTimeout?.refresh();
  }
  if (until) await clock.sleep(sampleIntervalMs + link.latencyMs);
  if (until && (await holds(until))) return;
  await of.confirm?.(scenario);
  if (!until) return;
  if (reading instanceof Error) throw reading;
  reject(
    until,
    `Expected ${until.expected} before the ${of.name} reached ${formatAs(of.kind, to)}, but there ${until.describe(reading)}.`,
  );
}

export const rampSentences: readonly Sentence[] = [
  sentence`I ramp the ${control}${rampStart} to ${level} ${pace}`({
    yields: true,
    about: 'Moves it evenly, a little at each sample, and stays at the end.',
    example: whileRunning('When I ramp the load to 50 mNm at 100 mNm/s', 'Then the shaft torque is 50 mNm ± 2 %'),
    plan: (plan, ...values) => planRamp(plan, ...values),
    run: runRamp,
  }),
  sentence`I ramp the ${control}${rampStart} to ${level} ${pace}(,) until ${nestedCheck}`({
    yields: true,
    isCheck: true,
    about:
      'Stops the ramp as soon as the check holds, and stays there, so that the next step can measure the threshold. It fails if the check holds from the start, or never.',
    example:
      'Given a drive\nWhen I ramp the supply to 36 V at 2 V/s until the drive reports an over-voltage fault\nThen the supply voltage is 32.4 V ± 0.5 V',
    plan: planRamp,
    run: runRamp,
  }),
];
