import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { drivespec } from '../../../../helpers/drivespec';
import { createDatabase, current, openTestStore, testStart } from '../../../../helpers/station/records';

const hostile = '=<b>\x1b[2J\u009b';
const line = () =>
  createDatabase([
    [
      '007',
      'fail',
      {},
      {
        failure: hostile,
        reason: hostile,
        measurements: [current(-1.5, { name: hostile, pass: false })],
        trace: [{ atMs: 1, drive: 'dut', direction: 'sent', data: '02 01', meaning: 'read' }],
      },
    ],
    [
      '007',
      'pass',
      { station: 'B' },
      {
        measurements: [current(19, { marginal: true }), current(1, { low: undefined, exclusive: true, unit: '°C' })],
      },
    ],
    ['SIM', 'error', { simulated: true }],
  ]);
const records = (db, ...args) =>
  drivespec(['records', ...args, '--db', db], { cwd: dirname(db), env: { ...process.env, TZ: 'Asia/Tokyo' } });

test('list, show and stats print text as text, in local time', async () => {
  const db = await line();
  const [list, json, show, stats] = await Promise.all([
    records(db, 'list'),
    records(db, 'list', '--json', '--since', '2026-03-01 17:01'),
    records(db, 'show', '007'),
    records(db, 'stats', '--html', 'out/stats.html'),
  ]);
  expect(list.stdout).toMatch(/Asia\/Tokyo.*\n2026-03-01 17:00:00 +007 +1 +FAIL .*\n.*\n.*ERROR \(simulated\)/);
  expect(JSON.parse(json.stdout)).toMatchObject([
    { serial: '007', verdict: 'pass', attempt: 2, simulated: false },
    { serial: 'SIM', verdict: 'error', attempt: 1, simulated: true },
  ]);
  expect(show.stdout).toMatch(/attempt 1: FAIL.*02 01 +read.*attempt 2: PASS.*19 A +limits: 8 to 20 A +marginal/s);
  expect(stats.stdout).toMatch(/Left out: 1 simulated test.*First-pass yield +0.0 %.*Final yield +100.0 %/s);
  for (const { stdout } of [list, show, stats]) expect(stdout).toContain('=<b>\\x1b[2J\\x9b');
  const html = readFileSync(join(dirname(db), 'out/stats.html'), 'utf8');
  expect(html).toContain('Histogram of =&lt;b&gt;');
  expect(html).not.toMatch(/=<b>|NaN|Infinity|http:|https:/);
});

test('exports hold every finished record, and none that is under way', async () => {
  const db = await line();
  (await openTestStore(db)).begin(testStart('busy'));
  const [csv, htf] = await Promise.all([
    records(db, 'export', '--format', 'csv', '--out', 'all.csv'),
    records(db, 'export', '--format', 'openhtf'),
  ]);
  expect(csv.stdout).toBe('Wrote 3 records to all.csv.\n');
  expect(readFileSync(join(dirname(db), 'all.csv'), 'utf8').split('\r\n')).toEqual([
    expect.stringMatching(/^\ufeffserial,verdict,attempt,.*,measurement,value,unit,low,high,/),
    expect.stringMatching(/^'007,fail,1,.*,No load,'=<b>[^,]*,-1.5,A,8,20,false,,false,false,$/),
    expect.stringMatching(/^'007,pass,2,.*,current,19,A,8,20,false,,true,true,$/),
    expect.stringMatching(/,current,1,°C,,20,true,,true,false,$/),
    expect.stringMatching(/^SIM,error,1,true,.*,{11}$/),
    '',
  ]);
  expect(htf.stdout).not.toContain('\u009b');
  const [failed, passed, ...rest] = JSON.parse(htf.stdout);
  expect(rest).toMatchObject([{ outcome: 'ERROR', metadata: { simulated: true } }]);
  expect(failed).toMatchObject({ outcome: 'FAIL', outcome_details: [{ description: hostile }] });
  expect(atob(failed.phases[0].attachments['trace.txt'].data)).toContain('02 01  read');
  expect(passed).toMatchObject({ dut_id: '007', station_id: 'B', start_time_millis: 1772352060000, marginal: true });
  expect(passed.phases[0].measurements).toMatchObject({
    current: {
      outcome: 'PASS',
      measured_value: 19,
      validators: ['8 <= x <= 20'],
      units: { name: 'ampere', code: 'AMP', suffix: 'A' },
    },
    'current (2)': { validators: ['x < 20'] },
  });
});

test('a wrong command line is exit 2, and never shows a password', async () => {
  const db = await line();
  const cases = [
    [['show', 'nobody'], /No record of "nobody"/],
    [['export', '--out', db], /will not be overwritten/],
    [['sync', '--to', 'postgres://u:s3cret@127.0.0.1:x/q'], /malformed/],
    [['list', '--too=postgres://u:s3cret@127.0.0.1/q'], /unknown option '--too=…'/],
  ];
  for (const [args, message] of cases) {
    const { code, output } = await records(db, ...args);
    expect({ code, output }).toEqual({ code: 2, output: expect.stringMatching(message) });
    expect(output).not.toContain('s3cret');
  }
});

test("the CSV's last column names the instruments of each row's scenario", async () => {
  const psu = { name: 'psu', link: '10.0.0.2:5555', identity: 'RIGOL,DP832,DP8C1234,1.16', serialNumber: 'DP8C1234' };
  const dyno = { name: 'dyno', link: 'COM4', identity: 'Magtrol,DSP7000' };
  const scenario = (instruments, measurements) => ({ name: 'Loaded', status: 'passed', instruments, measurements });
  const db = await createDatabase([
    ['A', 'pass', {}, { scenarios: [scenario([psu, dyno], [current(9)]), scenario(undefined, [current(10)])] }],
    ['B', 'error', {}, { scenarios: [scenario([psu], [])] }],
  ]);
  const rows = parse((await records(db, 'export')).stdout, { bom: true });
  const psuText = 'psu (RIGOL DP832, serial number DP8C1234, 10.0.0.2:5555)';
  expect(rows.map((row) => row.slice(26))).toEqual([
    ['marginal', 'instruments'],
    ['false', `${psuText}; dyno (Magtrol DSP7000, serial number not reported, COM4)`],
    ['false', ''],
    ['', psuText],
  ]);
});
