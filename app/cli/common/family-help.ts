import { type Command, Option } from 'commander';
import { builtInFamilies } from '../../../core/rig/config/families';
import { examples } from './options';

export const flagName = (key: string): string => `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** Adds the families' own flags and examples to a command. Gives the keys of those flags. */
export function addFamilyHelp(command: Command, name: 'sim' | 'decode'): string[] {
  const families = builtInFamilies();
  const flags = new Map<string, Option>();
  for (const family of families) {
    for (const [key, about] of Object.entries(family[name]?.flags ?? {})) {
      const option = new Option(`${flagName(key)} <value>`, `${family.name}: ${about}`);
      // A simulator's keys are checked as a rig file's are, in any letter case.
      flags.set(key, name === 'sim' ? option : option.choices(family.options[key]?.schema.enum as string[]));
    }
  }
  for (const option of flags.values()) command.addOption(option);
  command.addHelpText('after', examples(...families.flatMap((family) => family[name]?.examples ?? [])));
  return [...flags.keys()];
}
