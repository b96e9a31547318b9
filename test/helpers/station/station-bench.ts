import { join } from 'node:path';
import Database from 'libsql';
import { onTestFinished } from 'vitest';
import { project } from '../drivespec';

export const limits = 'measurement,variant,low,high,unit\nsupply,,22,26,V\nsupply,48V,45,51,V\n';
export const goodSupply = ['Given a drive', 'Then the bus voltage is within the limits for "supply"'];

/** Rows straight from a station's file. */
export function query(db, sql) {
  const file = new Database(db);
  try {
    return file.prepare(sql).all();
  } finally {
    file.close();
  }
}

export const stored = (db) =>
  query(db, 'SELECT * FROM tests LEFT JOIN details USING (seq) ORDER BY seq') as Record<string, string>[];

/** A station in this process, on the text of a plan. */
export async function openTestStation(plan, { rig = undefined, ...options }: Record<string, unknown> = {}) {
  const folder = project({ 'plan.feature': plan, 'limits.csv': limits, ...(rig ? { 'rig.yaml': rig } : {}) });
  const db = join(folder, 'records.db');
  const opened = await require('../../../dist/app/station/open-station').openStation({
    plan: join(folder, 'plan.feature'),
    limitsFile: join(folder, 'limits.csv'),
    rigFile: rig && join(folder, 'rig.yaml'),
    db,
    toolVersion: '1.2.3',
    ...options,
  });
  onTestFinished(opened.close);
  const { station } = opened;
  /** Resolves with the first view that fits. */
  const until = (fits) =>
    new Promise<{ prompt: { id: number } }>((resolve) => {
      const look = () => fits(station.view) && resolve(station.view);
      station.watch(look);
      look();
    });
  return { ...opened, db, until };
}
