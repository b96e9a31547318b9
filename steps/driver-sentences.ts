import { SpecError } from '../core/base/errors';
import { unknownName } from '../core/base/nearest';
import { toEffect } from '../core/devices/drives/user/user-driver-port';
import type { Effect } from '../core/devices/port';
import type { DriverSentence } from '../core/devices/public-types';
import type { DriveFamily } from '../core/rig/config/families';
import { userFamilies } from '../core/rig/config/user-family';
import { returnedFalse } from '../support/cucumber/check-steps';
import { createWorld, type DriveWorld } from '../support/cucumber/world';
import type { Parameter, Sentence } from '../support/language/sentence';
import { sentences } from './catalogue';
import { number, quantityParameter, quoted, range, speed, time } from './common/parameters';

const kinds = [
  'angle',
  'current',
  'voltage',
  'torque',
  'power',
  'temperature',
  'frequency',
  'acceleration',
  'percentage',
] as const;
const rangeText: Parameter<string> = {
  ...range,
  waitsMs: undefined,
  parse: (text, plan) => range.parse(text, plan) && text,
};
const available = [speed, time, number, quoted, rangeText, ...kinds.map((kind) => quantityParameter(kind, ''))];

/** The sentence is for every driver that defines that text. */
function toSentence(text: string, byFamily: ReadonlyMap<DriveFamily, DriverSentence<never>>): Sentence {
  const names = [...byFamily.keys()].map(({ name }) => name).join(' and ');
  const parameters = [...text.matchAll(/(?<!\\)\{(.*?)\}/g)].map(([, name = '']) => {
    const parameter = available.find((one) => one.name === name);
    if (parameter) return parameter as Parameter;
    const problem = unknownName(
      'parameter',
      name,
      available.map((one) => one.name),
    );
    throw new SpecError(`The sentence "${text}" of the driver ${names} cannot be used. ${problem}`);
  });
  return {
    expression: text,
    isUserDefined: true,
    parameters,
    about: `A sentence of the driver ${names}.`,
    isCheck: [...byFamily.values()].every(({ isCheck }) => isCheck),
    plan(plan, ...values) {
      const { name, family } = plan.drive;
      const own = byFamily.get(family);
      if (!own)
        throw new SpecError(`This sentence is for ${names} drives, but the drive "${name}" speaks ${family.name}.`);
      const asked = own.effect?.(...(values as never[]));
      const effect = asked && toEffect(asked);
      if (effect) plan.will(effect);
      return { own, effect, values };
    },
    async run(
      scenario,
      { own, effect, values }: { own: DriverSentence<DriveWorld>; effect?: Effect; values: never[] },
    ) {
      if (effect) await scenario.connection.command(effect);
      if ((await own.run.apply(createWorld(scenario), values)) === false) throw returnedFalse();
    },
  };
}

/** The built-in sentences, and those of the users' drivers that the rigs read so far have named. */
export function allSentences(): Sentence[] {
  const byText = new Map<string, Map<DriveFamily, DriverSentence<never>>>();
  for (const family of userFamilies()) {
    for (const own of family.sentences ?? []) byText.set(own.text, new Map(byText.get(own.text)).set(family, own));
  }
  return [...sentences, ...[...byText].map(([text, byFamily]) => toSentence(text, byFamily))];
}
