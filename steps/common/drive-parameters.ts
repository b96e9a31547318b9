import { Skip, SpecError } from '../../core/base/errors';
import { findByName, foldName } from '../../core/base/nearest';
import type { DriveParameter } from '../../core/devices/capabilities';
import type { ReadableMotor } from '../../core/devices/drive';
import type { Effect } from '../../core/devices/port';
import { parseQuantity } from '../../core/measure/quantity';
import { requireRangeKind } from '../../core/measure/range';
import type { Written } from '../../core/measure/setting';
import { type Kind, requireKind, toBase } from '../../core/measure/unit';
import { builtInFamilies } from '../../core/rig/config/families';
import { userFamilies } from '../../core/rig/config/user-family';
import { type Observable, rangeCheck } from '../../support/checks/observable';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import { commandCapable, lacksCapability } from './capability';
import { checks } from './checks';
import { quoted, range, speed } from './parameters';

/** What it measures depends on the parameter, so the sentence reads it. */
const value: Parameter<string> = {
  name: 'parameter value',
  about: 'A number, with a unit if the parameter has one',
  pattern: speed.pattern,
  parse: (text) => parseQuantity(text) && text,
};

/** A name that only another kind of drive has is a reason to skip. One that none has is a typo. */
function findParameter({ drive }: Plan, name: string): DriveParameter<Written> {
  const { family, options } = drive;
  const { parameters = [] } = family;
  const isNamed = (row: { readonly name: string }): boolean => foldName(row.name) === foldName(name);
  const skip = (why: string): Skip =>
    new Skip(`It needs the parameter "${name}" of the drive "${drive.name}", and ${why}.`, { code: 'missing-feature' });
  if (parameters.length === 0) throw skip(`${family.name} has no parameters`);
  const isAnothers = [...builtInFamilies(), ...userFamilies()].some((other) => other.parameters?.some(isNamed));
  if (isAnothers && !parameters.some(isNamed)) throw skip(`${family.name} has none of that name`);
  const parameter = findByName('parameter', name, parameters);
  const reason = parameter.lacks?.(options);
  if (reason) throw skip(reason);
  return parameter;
}

/** A parameter of the plan's drive, with its name as the family spells it. Throws a SpecError or a Skip if there is none. */
export function observeParameter(
  plan: Plan,
  written: string,
): { readonly observable: Observable; readonly kind: Kind; readonly name: string } {
  const { name, kind } = findParameter(plan, written);
  const read: Observable['read'] = ({ driver }) => (driver as Required<ReadableMotor>).readParameter(name);
  return { observable: { subject: `the parameter "${name}"`, read }, kind, name };
}

const saves: Effect = { writes: true, rom: true };

export const driveParameterSentences: Topic = {
  name: 'Any drive: parameters',
  sentences: [
    sentence`I set the parameter ${quoted} to ${value}`({
      yields: true,
      about: 'Fails if the drive refuses. The old value is put back after the scenario, unless the new one is saved.',
      example:
        'Given a drive\nWhen I set the parameter "speed Ki" to 400\nThen the parameter "speed Ki" is exactly 400',
      plan(plan, written, text) {
        const { name, kind, effect: describe } = findParameter(plan, written);
        if (!describe) throw new SpecError(`The parameter "${name}" is read-only.`);
        const { value: amount, unit } = parseQuantity(text);
        requireKind(unit, kind, text);
        const base = toBase(amount, unit);
        const effect = describe(base, plan.drive.options);
        plan.will(effect);
        return { name, base, effect };
      },
      run: async (scenario, { name, base, effect }) =>
        (await commandCapable(scenario, effect)).writeParameter(name, base),
    }),
    ...checks`the parameter ${quoted} is ${range}`({
      yields: true,
      about: 'Reads the parameter from the drive. Its name may be in any letter case, with spaces for "_".',
      example:
        'Given a drive\nWhen I set the parameter "speed Kp" to 3000\nThen the parameter "speed Kp" is exactly 3000',
      // A range takes in the words that follow it, so these cannot say "is" too.
      within: { verb: 'reaches' },
      for: { verb: 'stays( at)', example: 'Given a drive\nThen the parameter "speed Kp" stays above 0 for 500 ms' },
      plan(plan, written, allowed) {
        const { observable, kind, name } = observeParameter(plan, written);
        requireRangeKind(kind, allowed);
        return rangeCheck(name, observable, allowed);
      },
    }),
    sentence`I save the parameters`({
      yields: true,
      about:
        'Stores what the scenario has set, so that it outlasts the scenario and a loss of power. It needs allow: [rom-write].',
      plan(plan) {
        if (!plan.drive.family.savesParameters) throw lacksCapability(plan, 'saves the parameters', 'command for that');
        plan.will(saves);
      },
      run: async (scenario) => (await commandCapable(scenario, saves)).saveParameters(),
    }),
  ],
};
