import { Skip } from '../../core/base/errors';
import type { MyActuatorDriver } from '../../core/devices/drives/myactuator/driver';
import type { MyActuatorOptions } from '../../core/devices/drives/myactuator/options';
import { protocol } from '../../core/devices/drives/myactuator/protocol';
import { type Request, requestEffect } from '../../core/devices/drives/myactuator/requests';
import type { ReadSource } from '../../core/rig/session/connection';
import type { Command } from '../../protocol/myactuator/commands';
import { findCommand } from '../../protocol/myactuator/messages';
import type { SentenceBody } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';

/** For a step whose plan has called `requireOptions`. */
export const myActuator = ({ driver }: ReadSource): MyActuatorDriver => driver as MyActuatorDriver;

/** The steps of an example. */
export const given = (...steps: string[]): string => ['Given a MyActuator drive', ...steps].join('\n');
export const enabled = (...steps: string[]): string => given('And the motor is enabled', ...steps);

export function requireOptions(plan: Plan): MyActuatorOptions {
  plan.requireProtocol(protocol);
  return plan.drive.options as MyActuatorOptions;
}

export function missingFeature(plan: Plan, what: string): Skip {
  return new Skip(
    `It needs ${what}, which the dialect ${requireOptions(plan).dialect} of the drive "${plan.drive.name}" lacks.`,
    { code: 'missing-feature' },
  );
}

export function requireCommand(plan: Plan, name: string): Command {
  const command = findCommand(requireOptions(plan).dialect, name);
  if (!command) throw missingFeature(plan, `the command "${name}"`);
  return command;
}

/** Finds, before the run, a command that the dialect lacks, a value that does not fit and an effect that is forbidden. */
export function planRequest(plan: Plan, request: Request): Request {
  requireCommand(plan, request[0]);
  const effect = requestEffect(request, requireOptions(plan));
  if (effect) plan.will(effect);
  return request;
}

/** Sends a request, and keeps the answer for a step to check. */
export function send(scenario: Scenario, [name, values]: Request): Promise<void> {
  const { servo } = myActuator(scenario.connection);
  return scenario.connection.answers.expect(async () => [await servo.send(name, values)]);
}

/** The body of a sentence that sends one request. */
export function sending<Arguments extends readonly unknown[]>(
  build: (options: MyActuatorOptions, ...values: Arguments) => Request,
): Required<Pick<SentenceBody<Arguments, Request>, 'plan' | 'run'>> {
  return {
    plan: (plan, ...values) => planRequest(plan, build(requireOptions(plan), ...values)),
    run: send,
  };
}
