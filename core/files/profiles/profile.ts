import { toBase, type Unit } from '../../measure/unit';

/** A value as the device has it: before any scale, and not by its label. */
export type RawValue = number | string;

/** A named value on a device. */
export interface ProfilePoint {
  readonly name: string;
  readonly unit: Unit;
  /** The value in `unit` for a raw 1. */
  readonly scale: number;
  /** The label of each raw value. */
  readonly labels: ReadonlyMap<string, string>;
  /** How far what is read back may be from what was written, in `unit`. */
  readonly tolerance: number | undefined;
  /** The query, and the template of the command. */
  readonly read: string | undefined;
  readonly write: string | undefined;
  /** Where it is in the reply. */
  readonly field: number | undefined;
  readonly pattern: RegExp | undefined;
  readonly hex: boolean;
  readonly bit: number | undefined;
}

/** It holds if each of its points has one of the values, or with `negated` none of them. */
export type PointCondition = readonly {
  readonly point: ProfilePoint;
  readonly values: readonly RawValue[];
  readonly negated: boolean;
}[];

/** With no `value`, the point takes the command's argument. */
export interface Assignment {
  readonly point: ProfilePoint;
  readonly value?: RawValue;
}

export type Action = { readonly set: Assignment } | { readonly await: PointCondition } | { readonly waitMs: number };

export type Role = 'supply' | 'load' | 'meter' | 'switch';

/** How an instrument's lines are sent. */
export interface LineSettings {
  readonly lineEnd: string;
  readonly pauseMs: number;
  readonly readDelayMs: number;
  readonly timeoutMs: number;
  readonly firstTimeoutMs: number;
  readonly identityQuery: string;
  readonly address: string | undefined;
  readonly select: string | undefined;
  readonly open: readonly string[];
  readonly close: readonly string[];
  readonly errorQuery: string | undefined;
  readonly acknowledgement: string | undefined;
}

/** A device as its profile describes it, for one channel and one choice of options. */
export interface Profile {
  readonly name: string;
  readonly role: Role;
  /** The reply to the identity query begins with one of these. */
  readonly identity: readonly string[];
  readonly channels: number;
  readonly lines: LineSettings;
  readonly points: ReadonlyMap<string, ProfilePoint>;
  readonly signals: ReadonlyMap<string, ProfilePoint>;
  readonly state: ReadonlyMap<string, PointCondition>;
  readonly faults: ReadonlyMap<string, PointCondition>;
  readonly commands: ReadonlyMap<string, readonly Action[]>;
  /** What only a simulator needs. A reply has `{point}` in the place of each value. */
  readonly simulator: { readonly identity: string | undefined; readonly replies: ReadonlyMap<string, string> };
}

export const toRaw = ({ unit, scale }: ProfilePoint, base: number): number => (base - unit.offset) / unit.scale / scale;

export const fromRaw = ({ unit, scale }: ProfilePoint, raw: number): number => toBase(raw * scale, unit);

export const listAssignments = (actions: readonly Action[] = []): Assignment[] =>
  actions.flatMap((action) => ('set' in action ? action.set : []));

/** The point that takes a command's argument. */
export const findSetPoint = ({ commands }: Pick<Profile, 'commands'>, command: string): ProfilePoint | undefined =>
  listAssignments(commands.get(command)).find(({ value }) => value === undefined)?.point;
