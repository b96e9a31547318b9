/** "DSPC", in the file's header. */
export const applicationId = 0x44535043;

/** INSERT OR REPLACE deletes without firing a delete trigger, hence the third. */
function appendOnly(table: string, taken: string): string {
  const refuse = "BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;";
  return `CREATE TRIGGER ${table}_no_update BEFORE UPDATE ON ${table} ${refuse}
CREATE TRIGGER ${table}_no_delete BEFORE DELETE ON ${table} ${refuse}
CREATE TRIGGER ${table}_no_replace BEFORE INSERT ON ${table} WHEN EXISTS (SELECT 1 FROM ${table} WHERE ${taken}) ${refuse}`;
}

/**
 * Entry N takes a database from version N to N + 1. A released entry never changes. A new one only adds, and since
 * readers never migrate, they must go on reading every earlier version.
 */
export const migrations: readonly string[] = [
  `CREATE TABLE starts (
  seq INTEGER PRIMARY KEY,
  id TEXT NOT NULL UNIQUE,
  serial TEXT NOT NULL,
  attempt INTEGER NOT NULL,
  variant TEXT NOT NULL,
  station TEXT NOT NULL,
  operator TEXT NOT NULL,
  started_at TEXT NOT NULL,
  plan TEXT NOT NULL,
  plan_hash TEXT NOT NULL,
  limits_hash TEXT NOT NULL,
  tool_version TEXT NOT NULL,
  simulated INTEGER NOT NULL CHECK (simulated IN (0, 1)),
  owner TEXT NOT NULL
) STRICT;
CREATE INDEX starts_by_serial ON starts (serial);
CREATE INDEX starts_by_time ON starts (started_at);
CREATE TABLE layouts (layout TEXT PRIMARY KEY, checks TEXT NOT NULL) STRICT;
CREATE TABLE ends (
  end_seq INTEGER PRIMARY KEY,
  seq INTEGER NOT NULL UNIQUE REFERENCES starts,
  verdict TEXT NOT NULL CHECK (verdict IN ('pass', 'fail', 'error', 'aborted')),
  reason TEXT NOT NULL,
  failure TEXT NOT NULL,
  ended_at TEXT NOT NULL,
  firmware TEXT,
  layout TEXT NOT NULL REFERENCES layouts,
  readings TEXT NOT NULL
) STRICT;
CREATE TABLE details (seq INTEGER PRIMARY KEY REFERENCES starts, scenarios TEXT NOT NULL, trace TEXT NOT NULL) STRICT;
CREATE VIEW tests AS SELECT * FROM starts LEFT JOIN ends USING (seq);
CREATE VIEW measurements AS
  SELECT t.id, t.serial, t.started_at, t.simulated, s.value ->> 'name' AS scenario, m.value ->> 'name' AS name,
    m.value ->> 'value' AS value, m.value ->> 'unit' AS unit, m.value ->> 'low' AS low, m.value ->> 'high' AS high,
    m.value ->> 'pass' AS pass
  FROM starts t JOIN details d USING (seq), json_each(d.scenarios) s, json_each(s.value, '$.measurements') m;
${appendOnly('starts', 'seq = NEW.seq OR id = NEW.id')}
${appendOnly('layouts', 'layout = NEW.layout')}
${appendOnly('ends', 'end_seq = NEW.end_seq OR seq = NEW.seq')}
${appendOnly('details', 'seq = NEW.seq')}`,
];
