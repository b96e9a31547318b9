function appendOnly(table: string): string {
  return `CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON drivespec.${table}
  EXECUTE FUNCTION drivespec.refuse();`;
}

/** As `migrations`, for PostgreSQL. `tests`, `layouts` and `details` answer the same queries as they do in a file. */
export const serverMigrations: readonly string[] = [
  `CREATE SCHEMA IF NOT EXISTS drivespec;
CREATE TABLE drivespec.versions (version integer PRIMARY KEY);
CREATE TABLE drivespec.layouts (layout text PRIMARY KEY, checks text NOT NULL);
CREATE TABLE drivespec.tests (
  seq bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  id text NOT NULL UNIQUE,
  serial text NOT NULL,
  attempt integer NOT NULL,
  variant text NOT NULL,
  station text NOT NULL,
  operator text NOT NULL,
  started_at text COLLATE "C" NOT NULL,
  plan text NOT NULL,
  plan_hash text NOT NULL,
  limits_hash text NOT NULL,
  tool_version text NOT NULL,
  simulated integer NOT NULL CHECK (simulated IN (0, 1)),
  verdict text NOT NULL CHECK (verdict IN ('pass', 'fail', 'error', 'aborted')),
  reason text NOT NULL,
  failure text NOT NULL,
  ended_at text COLLATE "C" NOT NULL,
  firmware text,
  layout text NOT NULL REFERENCES drivespec.layouts,
  readings text NOT NULL
);
CREATE INDEX ON drivespec.tests (serial);
CREATE INDEX ON drivespec.tests (started_at, seq);
CREATE TABLE drivespec.details (seq bigint PRIMARY KEY REFERENCES drivespec.tests, scenarios text NOT NULL, trace text NOT NULL);
CREATE VIEW drivespec.measurements AS
  SELECT t.id, t.serial, t.started_at::timestamptz, t.simulated, s ->> 'name' AS scenario, m ->> 'name' AS name,
    (m ->> 'value')::float8 AS value, m ->> 'unit' AS unit, (m ->> 'low')::float8 AS low, (m ->> 'high')::float8 AS high,
    (m ->> 'pass')::boolean::integer AS pass
  FROM drivespec.tests t JOIN drivespec.details d USING (seq),
    json_array_elements(d.scenarios::json) s, json_array_elements(s -> 'measurements') m;
CREATE FUNCTION drivespec.refuse() RETURNS trigger LANGUAGE plpgsql AS
  $$ BEGIN RAISE EXCEPTION 'drivespec records are append-only'; END $$;
${['layouts', 'tests', 'details'].map(appendOnly).join('\n')}`,
];
