import { SpecError } from '../../../base/errors';
import { findByName } from '../../../base/nearest';
import { named, optional, SettingError, text, under } from '../../../measure/setting';

/** What no supply or load can do, by its key in the rig file, with what an operator is asked to do to end it. */
export const conditions = {
  'the shaft is blocked': 'Free the shaft',
  'the sensor is lost': 'Plug the sensor in again',
  'the phases are shorted': 'Remove the short circuit',
  'a phase is open': 'Connect the phase again',
  'the emergency stop is pressed': 'Release the emergency stop',
  'the temperature changes': 'Let the temperature return to normal',
  'communication is lost': undefined,
};
export type ConditionName = keyof typeof conditions;

export const conditionSetting = named(`Who brings a condition about: ${Object.keys(conditions).join('; ')}.`, {
  switch: optional(text('The name under `switches`. The condition holds while that is on.')),
  operator: optional(text('What the operator is asked to do.')),
  undo: optional(text('What the operator is asked to do to end it. It has a default.')),
});

export type ConditionBinding = { readonly switch: string } | { readonly operator: string; readonly undo: string };

/** From a drive's `conditions` and `switches`. */
export function readConditions(written: unknown, switches: unknown): Map<ConditionName, ConditionBinding> {
  const rows = (Object.keys(conditions) as ConditionName[]).map((name) => ({ name }));
  const switchRows = Object.keys(switches ?? {}).map((name) => ({ name }));
  const entries = [...conditionSetting.parse(written)].map(([key, { switch: switchName, operator, undo }]) =>
    under(key, (): [ConditionName, ConditionBinding] => {
      const { name } = findByName('condition', key, rows);
      const usualUndo = conditions[name];
      if ((switchName === undefined) === (operator === undefined))
        throw new SpecError('Give either "switch" or "operator".');
      if (switchName === undefined) {
        if (usualUndo) return [name, { operator: operator as string, undo: undo ?? usualUndo }];
        throw new SettingError(
          ['operator'],
          'The safe stop cannot wait for an operator to plug a cable in. Give a "switch".',
        );
      }
      if (name === 'the temperature changes')
        throw new SettingError(['switch'], 'A switch cannot set a temperature. Give "operator".');
      return [name, { switch: under('switch', () => findByName('switch', switchName, switchRows).name) }];
    }),
  );
  return new Map(entries);
}
