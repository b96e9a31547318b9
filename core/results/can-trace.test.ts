import { expect, test } from 'vitest';
import { feature, runFeature } from '../../test/helpers/drivespec';
import { canTrace } from './can-trace';

const drives = Object.entries({ a: 'can5', b: 'can5', c: 'can6' }).map(([name, link]) => ({
  name,
  link,
  protocol: 'myactuator',
  simulated: false,
}));
const logOf = (...rows) =>
  canTrace(
    rows.map(([atMs, drive, direction, data]) => ({ atMs, drive, direction, data, meaning: '' })),
    drives,
    '2023-11-14T22:13:20.000Z',
  )[0]?.body;

test('a frame that two drives of one bus heard is logged once, and a reply with its bytes is kept', () => {
  expect(
    logOf(
      [0, 'a', 'sent', '141#80'],
      [0.1, 'b', 'received', '141#80'],
      [1.5, 'b', 'received', '141#80'],
      [1.6, 'a', 'received', '141#80'],
      [2, 'c', 'received', '141#80'],
    ),
  ).toBe('(1700000000.000000) can0 141#80 T\n(1700000000.001500) can0 141#80 R\n(1700000000.002000) can1 141#80 R\n');
});

test('serial traffic and remarks make no attachment', () => {
  expect(logOf([0, 'a', 'sent', '06 00 06'], [1, 'a', 'remark', ''])).toBeUndefined();
});

test('the name of the log says whether frames were left out', async () => {
  const watch = (time) => ['Given a MyActuator drive', `Then the bus voltage stays above 5 V for ${time}`];
  const { scenarios } = await runFeature(feature(watch('0.2 s'), watch('30 s')));
  expect(scenarios.map(({ attachments }) => attachments.at(-1).name)).toEqual([
    'candump.log',
    'candump-start-and-end.log',
  ]);
});
