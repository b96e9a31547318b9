import { SpecError } from '../base/errors';
import { unknownName } from '../base/nearest';
import { choice, flag, integer, number, quantity, type Setting, text } from '../measure/setting';
import { fromBase, parseUnit, toBase } from '../measure/unit';
import type { DriverOption, OptionValues } from './public-types';
import { isObject, isTextList, readEntries, requireKnownKeys, requireShape } from './shape';

const bounds = ['min', 'max', 'above'] as const;
const keysByType = {
  integer: bounds,
  number: bounds,
  quantity: ['unit', ...bounds],
  choice: ['of'],
  text: [],
  flag: [],
};

function toSetting(option: DriverOption): Setting {
  const about = option.about ?? '';
  switch (option.type) {
    case 'integer':
    case 'number':
      return { integer, number }[option.type](about, option.default, option);
    case 'quantity': {
      requireShape(typeof option.unit === 'string', "Its unit must be a text such as 'rpm'", option.unit);
      const unit = parseUnit(option.unit);
      const [min, max, above] = bounds
        .map((key) => option[key])
        .map((bound) => (bound === undefined ? bound : toBase(bound, unit)));
      const setting = quantity(unit.kind, about, option.default, { min, max, above });
      return { ...setting, parse: (written) => fromBase(setting.parse(written), unit) };
    }
    case 'choice':
      requireShape(isTextList(option.of), '"of" must list texts', option.of);
      return choice(about, option.of, option.default);
    case 'text':
      return text(about, option.default);
    case 'flag':
      return flag(about, option.default);
    default:
      throw new SpecError(unknownName('type', String((option as DriverOption).type), Object.keys(keysByType)));
  }
}

function readOption(option: DriverOption): Setting {
  requireShape(isObject(option), "It must be like { type: 'integer', default: 1 }", option);
  const setting = toSetting(option);
  requireKnownKeys(option, ['type', 'about', 'default', 'optional', ...keysByType[option.type]]);
  if (setting.fallback !== undefined) setting.parse(setting.fallback);
  return option.optional ? { ...setting, required: false, fallback: option.default } : setting;
}

/** A family's keys in the rig file. Built-in families and users' drivers declare them in the same way. */
export function defineOptions<const Options extends Readonly<Record<string, DriverOption>>>(
  options: Options,
): { readonly [Key in keyof Options]: Setting<OptionValues<Options>[Key]> } {
  return Object.fromEntries(readEntries('option', options, readOption)) as never;
}
