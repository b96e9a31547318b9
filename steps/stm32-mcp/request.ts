import type { Stm32Driver } from '../../core/devices/drives/stm32-mcp/driver';
import { protocol } from '../../core/devices/drives/stm32-mcp/protocol';
import { toAnswer } from '../../core/devices/drives/stm32-mcp/reply-matcher';
import { isOneFrame } from '../../core/devices/drives/stm32-mcp/transport';
import { encodeRequest, type Request } from '../../protocol/stm32-mcp/messages';
import type { SentenceBody } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { planRaw, sendRaw } from '../common/wire';

export const stm32 = (scenario: Scenario): Stm32Driver => scenario.driver(protocol);

export const forStm32 = (plan: Plan): void => plan.requireProtocol(protocol);

/** The steps of an example. */
export const given = (...steps: string[]): string => ['Given an STM32 drive', ...steps].join('\n');

/** Sends a request to the addressed motor, and keeps the reply for a step to check. */
export function send(scenario: Scenario, request: Request, { badChecksum = false } = {}): Promise<void> {
  const driver = stm32(scenario);
  const bytes = encodeRequest(request, driver.number);
  if (badChecksum) bytes.set([(bytes.at(-1) ?? 0) ^ 0xff], bytes.length - 1);
  // Real firmware takes the payload of the longest frame for new frames, which must pass the interlock too.
  if (!isOneFrame(bytes)) return sendRaw(scenario, bytes);
  return scenario.connection.answers.expect(async () => [toAnswer(await driver.board.exchange(bytes))]);
}

/** The body of a sentence that sends one request. */
export function sending<Values extends readonly unknown[]>(
  build: (plan: Plan, ...values: Values) => Request,
  how?: Parameters<typeof send>[2],
): Required<Pick<SentenceBody<Values>, 'plan' | 'run'>> {
  return {
    plan(plan, ...values) {
      forStm32(plan);
      planRaw(plan, 'bytes', encodeRequest(build(plan, ...values)));
    },
    run: (scenario, ...values) => send(scenario, build(scenario.plan, ...values), how),
  };
}
