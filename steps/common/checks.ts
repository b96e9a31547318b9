import { SpecError } from '../../core/base/errors';
import { checkFor, checkNow, checkThroughout, checkWithin, requireWindow } from '../../support/checks/grammar';
import type { Check } from '../../support/checks/observable';
import { type Parameter, parseTemplate, type Sentence, type SlotValues } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { time } from './parameters';

/** How one timed form differs from the usual. `verb` takes the place of "is". */
type Form = Partial<Pick<Sentence, 'about' | 'example' | 'yields'>> & { readonly verb?: string };

interface CheckBody<Values extends readonly unknown[]> extends Pick<Sentence, 'about' | 'yields'> {
  /** It ends with the check, which has to go on holding. The timed forms' examples are made from it. */
  readonly example: string;
  readonly within?: Form;
  readonly for?: Form;
  readonly throughout?: Form;
  plan(plan: Plan, ...values: Values): Check;
}

function requireLength({ signal, subject }: Check, forMs: number): void {
  if (signal) requireWindow(forMs, `, or say "${subject} is …"`);
  else if (forMs === 0) throw new SpecError('A window of no length checks nothing. Give a time, or leave "for" out.');
}

/**
 * Defines the four sentences of a check, which hold it now, within a time, for a time, and throughout the scenario:
 *
 *     checks`the brake is ${brake}`({ about, example, plan })
 */
export function checks<const Slots extends readonly (Parameter | string)[]>(
  text: TemplateStringsArray,
  ...slots: Slots
): (body: CheckBody<SlotValues<Slots>>) => Sentence[] {
  const { expression, parameters } = parseTemplate(text, slots);
  return ({ about, example, yields, ...body }) => {
    const plan = (current: Plan, ...values: unknown[]): Check => {
      const check = body.plan(current, ...(values as SlotValues<Slots>));
      if (!check.fromBench) current.requireContact();
      return check;
    };
    const now: Sentence = { expression, parameters, about, example, yields, isCheck: true, plan, run: checkNow };
    const timed = (
      word: 'within' | 'for',
      form: { verb: string; about: string },
      run: typeof checkWithin,
    ): Sentence => {
      const { verb, ...texts } = { ...form, ...body[word] };
      const lastStep = (step: string): string => `${step.replace(' is ', ` ${verb.split('/')[0]} `)} ${word} 500 ms`;
      return {
        ...now,
        yields: true,
        example: example.replace(/.*$/, lastStep),
        ...texts,
        expression: `${expression.replace(' is ', ` ${verb} `)} ${word} {${time.name}}`,
        parameters: [...parameters, time],
        plan(current, ...values) {
          const ms = values.pop() as number;
          const check = plan(current, ...values);
          if (word === 'for') requireLength(check, ms);
          return { check, ms };
        },
        run: (scenario, { check, ms }: { check: Check; ms: number }) => run(scenario, check, ms),
      };
    };
    const { verb, ...texts } = {
      verb: 'is/stays',
      about: 'The same until the scenario ends, which fails at the first reading that does not hold.',
      example: example.replace(/(\w+) (.*)$/, '$1 throughout, $2'),
      ...body.throughout,
    };
    return [
      { ...now, toCheck: plan },
      timed(
        'within',
        { verb: 'is/becomes', about: 'Reads until that holds, and records how long it took.' },
        checkWithin,
      ),
      timed('for', { verb: 'is/stays', about: 'The same of every reading in the window.' }, checkFor),
      {
        ...now,
        yields: true,
        ...texts,
        expression: `throughout(,) ${expression.replace(' is ', ` ${verb} `)}`,
        lasts: true,
        plan(current, ...values) {
          const check = plan(current, ...values);
          for (const name of [...(check.fromBench ? [] : [current.drive.name]), ...(check.otherDrives ?? [])]) {
            current.requirePower(name);
            current.watched.add(name);
          }
          return check;
        },
        run: checkThroughout,
      },
    ];
  };
}
