import { Skip } from '../../core/base/errors';
import type { MyActuatorDriver } from '../../core/devices/drives/myactuator/driver';
import { commandEffect } from '../../core/devices/drives/myactuator/effects';
import type { MyActuatorOptions } from '../../core/devices/drives/myactuator/options';
import { protocol } from '../../core/devices/drives/myactuator/protocol';
import type { Command } from '../../protocol/myactuator/commands';
import type { Values } from '../../protocol/myactuator/fields';
import { encodeRequest, findCommand } from '../../protocol/myactuator/messages';
import type { SentenceBody } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';

export type Request = readonly [name: string, values?: Values];

export const myActuator = (scenario: Scenario): MyActuatorDriver => scenario.driver(protocol);

/** The steps of an example. */
export const given = (...steps: string[]): string => ['Given a MyActuator drive', ...steps].join('\n');
export const enabled = (...steps: string[]): string => given('And the motor is enabled', ...steps);

export function myActuatorOptions(plan: Plan): MyActuatorOptions {
  plan.requireProtocol(protocol);
  return plan.drive.options as MyActuatorOptions;
}

export function lacking(plan: Plan, what: string): Skip {
  return new Skip(
    `It needs ${what}, which the dialect ${myActuatorOptions(plan).dialect} of the drive "${plan.drive.name}" lacks.`,
    { code: 'missing-feature' },
  );
}

export function requireCommand(plan: Plan, name: string): Command {
  const command = findCommand(myActuatorOptions(plan).dialect, name);
  if (!command) throw lacking(plan, `the command "${name}"`);
  return command;
}

/** Finds, before the run, a command that the dialect lacks, a value that does not fit and an effect that is forbidden. */
export function planRequest(plan: Plan, [name, values]: Request): void {
  const [command, options] = [requireCommand(plan, name), myActuatorOptions(plan)];
  const effect = commandEffect(command, encodeRequest(command, options.id, values).data, options);
  if (effect) plan.will(effect);
}

/** Sends a request, and keeps the answer for a step to check. */
export function send(scenario: Scenario, [name, values]: Request): Promise<void> {
  const { servo } = myActuator(scenario);
  return scenario.connection.answers.expect(async () => [await servo.send(name, values)]);
}

/** The body of a sentence that sends one request. */
export function sending<Arguments extends readonly unknown[]>(
  build: (options: MyActuatorOptions, ...values: Arguments) => Request,
): Required<Pick<SentenceBody<Arguments>, 'plan' | 'run'>> {
  return {
    plan: (plan, ...values) => planRequest(plan, build(myActuatorOptions(plan), ...values)),
    run: (scenario, ...values) => send(scenario, build(myActuatorOptions(scenario.plan), ...values)),
  };
}
