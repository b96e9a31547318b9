-- A dump of a database of schema version 1. Every release must open it, so never change this file.
PRAGMA application_id = 0x44535043;
PRAGMA user_version = 1;
PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE details (seq INTEGER PRIMARY KEY REFERENCES starts, scenarios TEXT NOT NULL, trace TEXT NOT NULL) STRICT;
INSERT INTO "details" VALUES(1,'[{"name":"No load","status":"failed","message":"The current is 21 A.","startedAt":"2026-03-01T08:00:00.000Z","durationMs":1500,"measurements":[{"name":"current","value":21,"unit":"A","low":8,"high":20,"pass":false}]}]','[{"atMs":1.5,"drive":"dut","direction":"sent","data":"02 01 02 05","meaning":"read STATUS"}]');
INSERT INTO "details" VALUES(2,'[{"name":"No load","status":"passed","message":"","startedAt":"2026-03-01T08:02:00.000Z","durationMs":1500,"measurements":[{"name":"current","value":19.5,"unit":"A","low":8,"high":20,"pass":true,"marginal":true,"exclusive":true},{"name":"STATUS","value":6,"unit":"","low":6,"high":6,"label":"RUN","pass":true}]}]','[]');
INSERT INTO "details" VALUES(3,'[{"name":"No load","status":"error","message":"The port is missing.","startedAt":"2026-03-01T08:04:00.000Z","durationMs":1500,"measurements":[]}]','[]');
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
INSERT INTO "ends" VALUES(1,1,'fail','The current is 21 A.','current','2026-03-01T08:01:00.000Z','1.2','0b4e8aeb387dadea009e','[21]');
INSERT INTO "ends" VALUES(2,2,'pass','','','2026-03-01T08:03:00.000Z','1.2','bd52009c05f9056b48b4','[19.5,6]');
INSERT INTO "ends" VALUES(3,3,'error','The port is missing.','','2026-03-01T08:05:00.000Z',NULL,'4f53cda18c2baa0c0354','[]');
CREATE TABLE layouts (layout TEXT PRIMARY KEY, checks TEXT NOT NULL) STRICT;
INSERT INTO "layouts" VALUES('0b4e8aeb387dadea009e','[{"scenario":"No load","name":"current","unit":"A","low":8,"high":20}]');
INSERT INTO "layouts" VALUES('bd52009c05f9056b48b4','[{"scenario":"No load","name":"current","unit":"A","low":8,"high":20,"exclusive":true},{"scenario":"No load","name":"STATUS","unit":"","low":6,"high":6,"coded":true}]');
INSERT INTO "layouts" VALUES('4f53cda18c2baa0c0354','[]');
CREATE TABLE starts (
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
INSERT INTO "starts" VALUES(1,'161f1f61-1803-4115-82fb-9fddede61407','0042',1,'48V','A','op','2026-03-01T08:00:00.000Z','eol.feature','abababababababababababababababababababababababababababababababab','cdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcd','0.1.0',0,'78dfe676c93861c6');
INSERT INTO "starts" VALUES(2,'9f9bdf46-aad3-46f1-ab99-8fe0d1fb24a7','0042',2,'48V','A','op','2026-03-01T08:02:00.000Z','eol.feature','abababababababababababababababababababababababababababababababab','cdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcd','0.1.0',0,'78dfe676c93861c6');
INSERT INTO "starts" VALUES(3,'70362938-6cd8-4be9-bf3c-89ddec0e37bb','SIM-1',1,'48V','A','op','2026-03-01T08:04:00.000Z','eol.feature','abababababababababababababababababababababababababababababababab','cdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcd','0.1.0',1,'78dfe676c93861c6');
INSERT INTO "starts" VALUES(4,'81716306-8ca5-44ef-90a3-cdf273e65913','0043',1,'48V','A','op','2026-03-01T08:06:00.000Z','eol.feature','abababababababababababababababababababababababababababababababab','cdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcd','0.1.0',0,'78dfe676c93861c6');
CREATE INDEX starts_by_serial ON starts (serial);
CREATE INDEX starts_by_time ON starts (started_at);
CREATE VIEW tests AS SELECT * FROM starts LEFT JOIN ends USING (seq);
CREATE VIEW measurements AS
  SELECT t.id, t.serial, t.started_at, t.simulated, s.value ->> 'name' AS scenario, m.value ->> 'name' AS name,
    m.value ->> 'value' AS value, m.value ->> 'unit' AS unit, m.value ->> 'low' AS low, m.value ->> 'high' AS high,
    m.value ->> 'pass' AS pass
  FROM starts t JOIN details d USING (seq), json_each(d.scenarios) s, json_each(s.value, '$.measurements') m;
CREATE TRIGGER starts_no_update BEFORE UPDATE ON starts BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER starts_no_delete BEFORE DELETE ON starts BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER starts_no_replace BEFORE INSERT ON starts WHEN EXISTS (SELECT 1 FROM starts WHERE seq = NEW.seq OR id = NEW.id) BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER layouts_no_update BEFORE UPDATE ON layouts BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER layouts_no_delete BEFORE DELETE ON layouts BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER layouts_no_replace BEFORE INSERT ON layouts WHEN EXISTS (SELECT 1 FROM layouts WHERE layout = NEW.layout) BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER ends_no_update BEFORE UPDATE ON ends BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER ends_no_delete BEFORE DELETE ON ends BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER ends_no_replace BEFORE INSERT ON ends WHEN EXISTS (SELECT 1 FROM ends WHERE end_seq = NEW.end_seq OR seq = NEW.seq) BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER details_no_update BEFORE UPDATE ON details BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER details_no_delete BEFORE DELETE ON details BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
CREATE TRIGGER details_no_replace BEFORE INSERT ON details WHEN EXISTS (SELECT 1 FROM details WHERE seq = NEW.seq) BEGIN SELECT RAISE(ABORT, 'drivespec records are append-only'); END;
COMMIT;
