import { findByName } from '../../core/base/nearest';
import type { MyActuatorDriver } from '../../core/devices/drives/myactuator/driver';
import type { Reply } from '../../core/devices/drives/myactuator/servo';
import type { ReadSource } from '../../core/rig/session/connection';
import { commands } from '../../protocol/myactuator/commands';
import { decodeModel } from '../../protocol/myactuator/messages';
import { errorCodes, errorFlags, modeNames } from '../../protocol/myactuator/names';
import { checkNow } from '../../support/checks/grammar';
import { type Check, nameCheck } from '../../support/checks/observable';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { checks } from '../common/checks';
import { quoted, rowParameter } from '../common/parameters';
import { expectAnswer } from '../common/wire';
import { enabled, given, myActuator, requireCommand, requireOptions, sending } from './request';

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

const forMyActuator = (plan: Plan): void => void requireOptions(plan);

/** `wanted` has to be among the names that `read` gives. */
function planNameCheck(
  plan: Plan,
  what: string,
  wanted: string,
  read: (driver: MyActuatorDriver) => Promise<string[]>,
): Check {
  forMyActuator(plan);
  const observable = { subject: `the ${what}`, read: (connection: ReadSource) => read(myActuator(connection)) };
  return nameCheck(`${what} ${wanted}`, `the ${what}${what === 'error' ? '' : ' to be'} ${wanted}`, wanted, observable);
}

export const myActuatorStatusSentences: Topic = {
  name: 'MyActuator status and answers',
  sentences: [
    ...checks`the brake is ${brake}`({
      about:
        'What the drive has told its brake to do, which is no proof of where the brake is. Each read keeps the watchdog from expiring.',
      example: given('Then the brake is locked'),
      within: { example: given('When I release the brake', 'Then the brake is released within 500 ms') },
      plan: (plan, { name }) =>
        planNameCheck(plan, 'brake', name === 'locked' ? name : 'released', async (driver) => [
          (await driver.isBrakeReleased()) ? 'released' : 'locked',
        ]),
    }),
    ...checks`the control mode is ${mode}`({
      about: 'The loop that is in control.',
      example: enabled('Then the control mode is position'),
      within: {
        example: given('When I send the servo command "enable"', 'Then the control mode is position within 4 s'),
      },
      plan: (plan, { name }) => planNameCheck(plan, 'control mode', name, async (driver) => [await driver.mode()]),
    }),
    ...checks`the drive reports the error ${error}`({
      about: "An error of either of the manual's lists, by its own name.",
      example: given(
        'When the supply drops to 6 V',
        'And I wait 500 ms',
        'Then the drive reports the error "low voltage"',
      ),
      plan: (plan, name) =>
        planNameCheck(plan, 'error', name, async (driver) => (await driver.errors()).map((flag) => flag.name)),
    }),
    sentence`the model is ${quoted}`({
      isCheck: true,
      about: 'The first 7 characters of the name of the motor; on V4.4, the first 5. V3.5 and later.',
      example: 'Given a MyActuator V3 drive\nThen the model is "SIMULAT"',
      plan(plan, wanted) {
        const command = requireCommand(plan, 'read model');
        return planNameCheck(plan, 'model', wanted, async ({ servo }) => [decodeModel(await servo.readData(command))]);
      },
      run: checkNow,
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
