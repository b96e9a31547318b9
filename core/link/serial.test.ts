import { expect, it } from 'vitest';
import { explainOpenFailure, setModemLines } from './serial';

it.each([
  ['/dev/ttyUSB0', 'Error: Permission denied, cannot open /dev/ttyUSB0', /permission is denied.*dialout/],
  ['/dev/ttyUSB0', 'Error: Device or resource busy, cannot open /dev/ttyUSB0', /is busy/],
  ['/dev/busy-rig', 'Error: Permission denied, cannot open /dev/busy-rig', /permission is denied/],
  ['/dev/ttyS3', 'Error: Input/output error setting custom baud rate of 115200', /no working device/],
  ['/dev/ttyS0', 'Error: Invalid argument || while setting custom baud rate of 7', /baud rate\. Choose/],
  ['COM3', 'Opening COM3: File not found', /does not exist/],
  ['COM3', 'Opening COM3: Access denied', /is busy/],
  ['COM3', 'Opening COM3: Unknown error code 31', /Unknown error code 31\. Check/],
])('explains why %s did not open from "%s"', (path, words, advice) => {
  const { kind, message } = explainOpenFailure(path, new Error(words));
  expect(kind).toBe('rig');
  expect(message).toContain(`serial port ${path}:`);
  expect(message).toMatch(advice);
});

it.each([
  [{}, []],
  [{ rts: false }, [{ rts: false, dtr: true }]],
  [{ dtr: false }, [{ rts: process.platform !== 'win32', dtr: false }]],
  [{ rts: true, dtr: false }, [{ rts: true, dtr: false }]],
])('with %j, a modem line that is left out keeps its level', async (lines, expected) => {
  const calls = [];
  await setModemLines({ set: async (levels) => void calls.push(levels) }, { path: 'COM3', baud: 9600, ...lines });
  expect(calls).toEqual(expected);
});
