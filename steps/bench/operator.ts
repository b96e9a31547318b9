import { Timeline } from '../../core/base/clock';
import { RigError, Skip, WrongValue } from '../../core/base/errors';
import { formatAs, parseQuantity } from '../../core/measure/quantity';
import { requireKind, toBase, type Unit } from '../../core/measure/unit';
import { isYes } from '../../support/checks/observable';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Operator, Question } from '../../support/scenario/operator';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { quoted, range } from '../common/parameters';

/** A motor is not left running for somebody who has walked away. */
export const answerTimeoutMs = 5 * 60_000;
export function operatorFor({ options }: Plan, question: string): Operator {
  if (!question.trim()) throw new WrongValue('There is nothing between the quotes. Write what the operator is asked.');
  if (options.operator) return options.operator;
  throw new Skip("It needs an operator, and nobody can answer here. Use a terminal, or a station's page.");
}

/** Hardware is watched as ever while the question is open. A simulator's time stands still. */
async function ask(
  scenario: Scenario,
  asked: Pick<Question, 'kind' | 'question' | 'unit'>,
  read: (text: string) => number,
): Promise<number> {
  const undo = [scenario.session.holdTime()];
  const answered = new Promise<number>((resolve, abandon) => {
    const overdue = (): void =>
      abandon(new RigError(`Nobody answered "${asked.question}" within ${formatAs('time', answerTimeoutMs)}.`));
    const operator = operatorFor(scenario.plan, asked.question);
    undo.push(
      new Timeline('real').after(answerTimeoutMs, overdue).cancel,
      operator.ask({ ...asked, answer: (text) => resolve(read(text.trim())), abandon }),
    );
  });
  try {
    return await scenario.race(answered);
  } finally {
    for (const step of undo) step();
  }
}

function readYesOrNo(text: string): number {
  if (/^(y|yes|n|no)$/i.test(text)) return Number(/^y/i.test(text));
  throw new WrongValue('Answer yes or no.');
}

/** Has the operator do something to the bench, and say that it is done. */
export async function instruct(scenario: Scenario, task: string): Promise<void> {
  if (await ask(scenario, { kind: 'confirm', question: task }, readYesOrNo)) return;
  throw new RigError(`The operator did not confirm "${task}".`);
}

/** A bare number is in the unit that was asked for. */
function readValue(text: string, asked: Unit): number {
  const { value, unit } = parseQuantity(text);
  if (unit.kind === 'number') return toBase(value, asked);
  requireKind(unit, asked.kind, text);
  return toBase(value, unit);
}

export const operatorSentences: Topic = {
  name: 'The operator',
  sentences: [
    sentence`the operator confirms( that) ${quoted}`({
      isCheck: true,
      about: 'Asks for yes or no, records the answer, and fails on no. Skipped where nobody can answer.',
      example: 'Given a drive\nThen the operator confirms that "the status LED is green"',
      exampleAnswer: 'yes',
      plan: (plan, question) => void operatorFor(plan, question),
      waitsMs: () => answerTimeoutMs,
      async run(scenario, question) {
        if (await ask(scenario, { kind: 'confirm', question }, readYesOrNo)) scenario.check(question, 1, isYes);
        else scenario.reject(question, 0, isYes, `The operator did not confirm "${question}".`);
      },
    }),
    sentence`the operator enters ${quoted}, which is ${range}`({
      isCheck: true,
      about: 'Asks for a value, checks it and records it. The limits are not shown. Skipped where nobody can answer.',
      example: 'Given a drive\nThen the operator enters "shaft end play", which is between 0.05 mm and 0.3 mm',
      exampleAnswer: '0.12',
      plan: (plan, question) => void operatorFor(plan, question),
      waitsMs: () => answerTimeoutMs,
      async run(scenario, question, allowed) {
        const { unit } = allowed;
        const asked = { kind: 'value', question, unit: unit.symbol || undefined } as const;
        scenario.check(question, await ask(scenario, asked, (text) => readValue(text, unit)), allowed);
      },
    }),
  ],
};
