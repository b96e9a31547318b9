import { PassThrough } from 'node:stream';
import { describe, expect, onTestFinished, test } from 'vitest';
import { feature } from '../../../helpers/drivespec';
import { goodSupply, openTestStation, stored } from '../../../helpers/station/station-bench';

const { answerLines } = require('../../../../dist/app/station/json-lines');
const { servePage } = require('../../../../dist/app/station/page/server');
const { promptForUnits } = require('../../../../dist/app/station/terminal');

/** The test stays under way until it is answered or aborted. */
const asking = feature([...goodSupply, 'And the operator confirms that "it is quiet"']);

function lineInput(take, station) {
  const input = new PassThrough();
  const written = [];
  const taking = take(station, input, async (text) => void written.push(text), new AbortController().signal);
  return {
    send: async (line) => void input.write(`${line}\n`),
    async end() {
      input.end();
      await taking;
      return written;
    },
  };
}

async function routeInput(station) {
  const { url, close } = await servePage(station, { port: 0 });
  onTestFinished(close);
  const written = [];
  const send = async (serial, wait = false) => {
    const request = { method: 'POST', headers: { 'content-type': 'application/json' } };
    const response = await fetch(`${url}api/v1/scan`, { ...request, body: JSON.stringify({ serial, wait }) });
    written.push(await response.text());
  };
  return { send, end: async () => written };
}

describe.each([
  ['--stdin', (station) => lineInput(answerLines, station)],
  ['the prompt', (station) => lineInput(promptForUnits, station)],
  ['the scan route', routeInput],
])('on %s', (_, open) => {
  test('a command is carried out or refused, and never tested as a unit', async () => {
    const { station, db } = await openTestStation(feature(goodSupply));
    const input = await open(station);
    for (const line of ['/abort', '\x02/Shift Ann Lee\x03', '/RECOVER', '/abrot']) await input.send(line);
    expect((await input.end()).at(-1)).toContain('/abort, /recover, /shift');
    expect([station.view.operator, stored(db)]).toEqual(['Ann Lee', []]);
  });

  test("a command may be full-width, or follow a scanner's AIM prefix, which a serial number keeps", async () => {
    const { station, db } = await openTestStation(feature(goodSupply));
    const input = await open(station);
    for (const line of ['／abort', ']C0/abort', ']Q1／ｓｈｉｆｔ　Ａnn', ']C0/abrot', ']C0SN／1'])
      await input.send(line);
    await input.end();
    await station.idle();
    expect([station.view.operator, stored(db).map(({ serial }) => serial)]).toEqual(['Ａnn', [']C0SN／1']]);
  });

  test('/abort ends the test that is under way, and the scans that wait behind it start nothing', async () => {
    const { station, db, until } = await openTestStation(asking, { answeredBy: 'controls' });
    const input = await open(station);
    await input.send('SN1');
    await input.send('SN2');
    await until((view) => view.prompt);
    await input.send('/abort');
    await input.end();
    await station.idle();
    expect(stored(db)).toMatchObject([{ serial: 'SN1', verdict: 'aborted' }]);
  });
});

test('--stdin answers commands in their turn, and tests a unit that is scanned after /abort', async () => {
  const { station } = await openTestStation(feature(goodSupply));
  const input = lineInput(answerLines, station);
  await input.send('SN1\n/abort\nSN2\n/shift Ann');
  expect((await input.end()).map((line) => JSON.parse(line))).toMatchObject([
    { serial: 'SN1', verdict: 'error', refused: true },
    { command: 'abort', ready: true },
    { serial: 'SN2', verdict: 'pass' },
    { command: 'shift', ready: true },
  ]);
});

test('the scan route says that a unit is simulated, and gives a command no verdict', async () => {
  const { station } = await openTestStation(feature(goodSupply));
  const input = await routeInput(station);
  for (const line of ['SN1', '/abort']) await input.send(line, true);
  const [unit, command] = (await input.end()).map((text) => JSON.parse(text));
  expect(unit).toMatchObject({ verdict: 'pass', simulated: true });
  expect(command).toEqual({ command: 'abort', ready: true });
});
