import { SpecError } from '../../core/base/errors';
import { findByName } from '../../core/base/nearest';
import type { AlientekDriver } from '../../core/devices/drives/alientek/driver';
import { protocol } from '../../core/devices/drives/alientek/protocol';
import type { ReadSource } from '../../core/rig/session/connection';
import {
  controls,
  faultBits,
  modes,
  motorTypes,
  pids,
  type StoredValue,
  states,
  variables,
} from '../../protocol/alientek/categories';
import type { Parameter } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';

/** For a step whose plan has called `forAlientek`. */
export const alientek = ({ driver }: ReadSource): AlientekDriver => driver as AlientekDriver;

export const forAlientek = (plan: Plan): void => plan.requireProtocol(protocol);

/** The steps of an example. */
export const given = (...steps: string[]): string => ['Given an ALIENTEK drive', ...steps].join('\n');

export interface Coded<Name extends string = string> {
  readonly name: Name;
  readonly code: number;
}

function coded<Name extends string>(
  name: string,
  names: Readonly<Record<Name, number>>,
  pattern = '[\\w/-]+',
): Parameter<Coded<Name>> {
  const rows = (Object.keys(names) as Name[]).map((key) => ({ name: key, code: names[key] }));
  const plain = (text: string): string => text.replace('/', '').toLowerCase();
  return {
    name: name.replaceAll(' ', '-'),
    about: `One of: ${Object.keys(names).join(', ')}`,
    pattern,
    parse: (text) => rows.find((row) => plain(row.name) === plain(text)) ?? findByName(name, text, rows),
  };
}

export const control = coded('control command', controls);
export const mode = coded('control mode', modes);
export const state = coded('motor state', states);
export const faultBit = coded('fault bit', faultBits);
export const motorType = coded('motor type', motorTypes, '\\w+(?: \\w+)?');

function numbered(what: string, rows: readonly StoredValue[]): Parameter<StoredValue> {
  return {
    name: `${what.replaceAll(' ', '-')}-number`,
    about: `The number of an ALIENTEK ${what}, from 1 to ${rows.length}`,
    pattern: '-?\\d+',
    parse(text) {
      const row = rows[Number(text) - 1];
      if (!row) throw new SpecError(`There is no ${what} ${text}. They are numbered from 1 to ${rows.length}.`);
      return row;
    },
  };
}

export const pid = numbered('PID group', pids);
export const variable = numbered('user variable', variables);
