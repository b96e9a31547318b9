import { DriveFailure } from '../../core/base/errors';
import { findByName } from '../../core/base/nearest';
import type { Reply } from '../../core/devices/drives/myactuator/servo';
import { formatAs } from '../../core/measure/quantity';
import { commands } from '../../protocol/myactuator/commands';
import { decodeModel } from '../../protocol/myactuator/messages';
import { errorCodes, errorFlags, modeNames } from '../../protocol/myactuator/names';
import { poll } from '../../support/checks/sampling';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { quoted, rowParameter, time } from '../common/parameters';
import { expectAnswer } from '../common/wire';
import { enabled, given, myActuator, myActuatorOptions, requireCommand, sending } from './request';

const rows = (names: readonly string[]): { name: string }[] => [...new Set(names)].map((name) => ({ name }));

function quotedName(name: string, what: string, names: readonly string[]): Parameter<string> {
  const known = rows(names);
  return {
    name,
    about: `In double quotes, one of: ${known.map((row) => row.name).join(', ')}`,
    pattern: quoted.pattern,
    parse: (text) => findByName(what, text.slice(1, -1), known).name,
  };
}

const brake = rowParameter(
  'brake-state',
  'locked, or released (or unlocked)',
  rows(['locked', 'released', 'unlocked']),
);
const mode = rowParameter('loop', `One of: ${modeNames.join(', ')}`, rows(modeNames));
const flagNames = Object.values(errorFlags).flatMap((flags) => flags.map(({ name }) => name));
const error = quotedName('servo-error', 'error', [...flagNames, ...Object.keys(errorCodes)]);
const refusal = quotedName('refusal', 'refusal', Object.keys(errorCodes));
const plainCommand = quotedName(
  'servo-command',
  'command',
  Object.values(commands).flatMap((table) =>
    table.filter(({ request }) => Object.keys(request).length === 0).map(({ name }) => name),
  ),
);

const forMyActuator = (plan: Plan): void => void myActuatorOptions(plan);

/** Passes as soon as `wanted` is among what is read, and fails after `withinMs`. */
async function expectAmong(
  scenario: Scenario,
  [what, wanted]: readonly [string, string],
  withinMs: number,
  read: () => Promise<string[]>,
): Promise<void> {
  let found: string[] = [];
  const pass = await poll(scenario, withinMs, async () => {
    found = await read();
    return found.includes(wanted);
  });
  if (pass) return;
  const when = withinMs > 0 ? ` within ${formatAs('time', withinMs)}` : '';
  throw new DriveFailure(`Expected ${what} ${wanted}${when}, but the drive reports ${found.join(', ') || 'none'}.`);
}

const expectBrake = (scenario: Scenario, { name }: { name: string }, withinMs = 0): Promise<void> =>
  expectAmong(scenario, ['the brake to be', name === 'locked' ? name : 'released'], withinMs, async () => [
    (await myActuator(scenario).isBrakeReleased()) ? 'released' : 'locked',
  ]);

const expectMode = (scenario: Scenario, { name }: { name: string }, withinMs = 0): Promise<void> =>
  expectAmong(scenario, ['the control mode to be', name], withinMs, async () => [await myActuator(scenario).mode()]);

const expectError = (scenario: Scenario, name: string, withinMs = 0): Promise<void> =>
  expectAmong(scenario, ['the error', name], withinMs, async () =>
    (await myActuator(scenario).errors()).map((flag) => flag.name),
  );

export const myActuatorStatusSentences: Topic = {
  name: 'MyActuator status and answers',
  sentences: [
    sentence`the brake is ${brake}`({
      isCheck: true,
      about: 'What the drive has told its brake to do, which is no proof of where the brake is.',
      example: given('Then the brake is locked'),
      plan: forMyActuator,
      run: expectBrake,
    }),
    sentence`the brake is ${brake} within ${time}`({
      isCheck: true,
      about: 'Reads until it is. The reads keep the watchdog from expiring.',
      example: given('When I release the brake', 'Then the brake is released within 500 ms'),
      plan: forMyActuator,
      run: expectBrake,
    }),
    sentence`the control mode is ${mode}`({
      isCheck: true,
      about: 'The loop that is in control.',
      example: enabled('Then the control mode is position'),
      plan: forMyActuator,
      run: expectMode,
    }),
    sentence`the control mode is ${mode} within ${time}`({
      isCheck: true,
      about: 'Reads until it is.',
      example: given('When I send the servo command "enable"', 'Then the control mode is position within 4 s'),
      plan: forMyActuator,
      run: expectMode,
    }),
    sentence`the drive reports the error ${error}`({
      isCheck: true,
      about: "An error of either of the manual's lists, by its own name.",
      example: given(
        'When the supply drops to 6 V',
        'And I wait 500 ms',
        'Then the drive reports the error "low voltage"',
      ),
      plan: forMyActuator,
      run: expectError,
    }),
    sentence`the drive reports the error ${error} within ${time}`({
      isCheck: true,
      about: 'Waits for that error.',
      example: given('When the supply drops to 6 V', 'Then the drive reports the error "low voltage" within 500 ms'),
      plan: forMyActuator,
      run: expectError,
    }),
    sentence`the model is ${quoted}`({
      isCheck: true,
      about: 'The first 7 characters of the name of the motor; on V4.4, the first 5. V3.5 and later.',
      example: 'Given a MyActuator V3 drive\nThen the model is "SIMULAT"',
      plan: (plan) => void requireCommand(plan, 'read model'),
      run(scenario, wanted) {
        const { servo } = myActuator(scenario);
        const read = async (): Promise<string[]> => [decodeModel(await servo.readData(servo.command('read model')))];
        return expectAmong(scenario, ['the model', wanted], 0, read);
      },
    }),
    sentence`I send the servo command ${plainCommand}`({
      about: 'Sends a command that takes no value, and waits for nothing but its reply.',
      example: given('When I send the servo command "read status 3"', 'Then the drive accepts the command'),
      ...sending((_, name: string) => [name]),
    }),
    sentence`the drive accepts the command`({
      isCheck: true,
      about: 'The next answer is neither a refusal nor, where a copy of the request is due, anything else.',
      example: given('When I lock the brake', 'Then the drive accepts the command'),
      plan: forMyActuator,
      run: async (scenario) =>
        void (await expectAnswer<Reply>(scenario, 'an acceptance', ({ reply }) => !!reply && !reply.refusal)),
    }),
    sentence`the drive refuses with ${refusal}`({
      isCheck: true,
      about: 'The next answer is that refusal. A refusal that no step checks fails the scenario.',
      example: given('When I command a speed of 60 rpm', 'Then the drive refuses with "unsafe mode switch"'),
      plan: forMyActuator,
      run: async (scenario, name) =>
        void (await expectAnswer<Reply>(scenario, `the refusal "${name}"`, ({ reply }) => reply?.refusal === name)),
    }),
  ],
};
