import type { Stm32Driver } from '../../core/devices/drives/stm32-mcp/driver';
import { protocol } from '../../core/devices/drives/stm32-mcp/protocol';
import { toAnswer } from '../../core/devices/drives/stm32-mcp/reply-matcher';
import { isOneFrame } from '../../core/devices/drives/stm32-mcp/transport';
import type { Connection } from '../../core/rig/session/connection';
import { encodeRequest, type Request } from '../../protocol/stm32-mcp/messages';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { planRaw, readRaw, sendRaw } from '../common/wire';

/** For a step whose plan has called `forStm32`. */
export const stm32 = ({ driver }: Connection): Stm32Driver => driver as Stm32Driver;

export const forStm32 = (plan: Plan): void => plan.requireProtocol(protocol);

/** The steps of an example. */
export const given = (...steps: string[]): string => ['Given an STM32 drive', ...steps].join('\n');

/** Sends a request to the addressed motor, and keeps the reply for a step to check. */
export function send(scenario: Scenario, request: Request, { badChecksum = false } = {}): Promise<void> {
  const driver = stm32(scenario.connection);
  const bytes = encodeRequest(request, driver.number);
  if (badChecksum) bytes.set([(bytes.at(-1) ?? 0) ^ 0xff], bytes.length - 1);
  // Real firmware takes the payload of the longest frame for new frames, which must pass the interlock too.
  if (!isOneFrame(bytes)) return sendRaw(scenario, readRaw(scenario.plan, bytes));
  return scenario.connection.answers.expect(async () => [toAnswer(await driver.board.exchange(bytes))]);
}

/** The body of a sentence that sends one request. */
export function sending<Values extends readonly unknown[]>(
  build: (plan: Plan, ...values: Values) => Request,
  how?: Parameters<typeof send>[2],
): { plan(plan: Plan, ...values: Values): Request; run(scenario: Scenario, request: Request): Promise<void> } {
  return {
    plan(plan, ...values) {
      forStm32(plan);
      const request = build(plan, ...values);
      planRaw(plan, 'bytes', encodeRequest(request));
      return request;
    },
    run: (scenario, request) => send(scenario, request, how),
  };
}
