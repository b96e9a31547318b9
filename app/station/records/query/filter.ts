import { WrongValue } from '../../../../core/base/errors';

export interface Filter {
  /** ISO 8601, UTC. A test counts by its start: at or after `since`, and before `until`. */
  readonly since?: string;
  readonly until?: string;
  readonly variant?: string;
  readonly station?: string;
  readonly serial?: string;
  readonly simulated?: boolean;
}

const conditions: Record<keyof Filter, string> = {
  since: 'started_at >= ?',
  until: 'started_at < ?',
  // As in a limits table, whose spelling may have changed over the years.
  variant: "lower(replace(variant, ' ', '')) = lower(replace(?, ' ', ''))",
  station: 'station = ?',
  serial: 'serial = ?',
  simulated: 'simulated = ?',
};

/** An SQL condition, with its parameters from `$1`. */
export function toSqlCondition(filter: Filter): { sql: string; values: unknown[] } {
  const keys = (Object.keys(conditions) as (keyof Filter)[]).filter((key) => filter[key] !== undefined);
  return {
    sql: keys.map((key, index) => conditions[key].replace('?', () => `$${index + 1}`)).join(' AND ') || 'TRUE',
    values: keys.map((key) => (key === 'simulated' ? Number(filter[key]) : filter[key])),
  };
}

const timePattern = /^(\d{4}-\d\d-\d\d)(?:[T ]((?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/;

/** With no zone, a time is this computer's. A day alone is all of that day, so as `until` it is the next midnight. */
export function parseTime(text: string, edge: 'since' | 'until'): string {
  const [, day = '', time, zone = ''] = timePattern.exec(text.trim()) ?? [];
  const date = new Date(`${day}T${time ?? '00:00'}${zone}`);
  // Date takes 30 February for a day in March.
  if (Number.isNaN(date.getTime()) || !new Date(day).toISOString().startsWith(day)) {
    throw new WrongValue(
      `--${edge} "${text}" is not a date. Write 2026-03-01, "2026-03-01 06:00" or 2026-03-01T06:00Z.`,
    );
  }
  if (edge === 'until' && time === undefined) date.setHours(24, 0, 0, 0);
  // Years of five digits would not sort as text.
  return date.getUTCFullYear() > 9999 ? '9999-12-31T23:59:59.999Z' : date.toISOString();
}

/** `2026-03-01 06:00:00`, in this computer's time zone. */
export function localTime(utc: string): string {
  const date = new Date(utc);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}

export function localZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'local time';
}
