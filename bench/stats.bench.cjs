const { randomUUID } = require('node:crypto');
const { join } = require('node:path');
const Database = require('libsql');
const { packMeasurements, storedJson } = require('../dist/app/station/records/storage/row');
const { openStore } = require('../dist/app/station/records/storage/store');

const units = 100_000;

function unit(index) {
  const measurements = Array.from({ length: 10 }, (_, which) => {
    const value =
      100 * (which + 1) + Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
    const [low, high] = [100 * (which + 1) - 3, 100 * (which + 1) + 3];
    return { name: `speed ${which + 1}`, value, unit: 'rpm', low, high, pass: value >= low && value <= high };
  });
  const startedAt = new Date(Date.UTC(2026, 0, 1) + index * 30_000).toISOString();
  const failure = measurements.find(({ pass }) => !pass)?.name ?? '';
  const status = failure ? 'failed' : 'passed';
  return {
    startedAt,
    failure,
    scenarios: [{ name: 'Run', status, message: '', startedAt, durationMs: 9000, measurements }],
  };
}

/** The rows that a station writes, in one transaction: its own way would wait for the disk 200,000 times. */
async function fill(path) {
  (await openStore(path)).close();
  const db = new Database(path);
  const insert = (table, count) => db.prepare(`INSERT INTO ${table} VALUES (${Array(count).fill('?')})`);
  const [starts, ends, details] = [insert('starts', 14), insert('ends', 9), insert('details', 3)];
  const hash = '0'.repeat(64);
  db.exec('BEGIN');
  for (let seq = 1; seq <= units; seq++) {
    const { startedAt, failure, scenarios } = unit(seq);
    const { layout, checks, readings } = packMeasurements(scenarios);
    if (seq === 1) insert('layouts', 2).run([layout, checks]);
    starts.run([
      seq,
      randomUUID(),
      `SN-${seq}`,
      1,
      '',
      'A',
      '',
      startedAt,
      'eol.feature',
      hash,
      hash,
      '0.1.0',
      0,
      hash.slice(-16),
    ]);
    ends.run([seq, seq, failure ? 'fail' : 'pass', failure, failure, startedAt, '1.0', layout, readings]);
    details.run([seq, storedJson(scenarios), '[]']);
  }
  db.exec('COMMIT; PRAGMA wal_checkpoint(TRUNCATE)');
  db.close();
}

exports.measure = async (workshop) => {
  await fill(join(workshop.folder, 'line.db'));
  const times = [];
  for (let run = 0; run < 3; run++) {
    const { seconds, output } = await workshop.drivespec(['records', 'stats', '--db', 'line.db', '--json']);
    const counts = JSON.parse(output).measurements.map(({ count }) => count);
    if (counts.length !== 10 || counts.some((count) => count !== units)) throw new Error(`It counted ${counts}.`);
    times.push(seconds);
  }
  return { name: '100,000 units', unit: 's', value: times.sort((a, b) => a - b)[1], atMost: 2 };
};
