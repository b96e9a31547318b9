import { describe, expect, it } from 'vitest';
import { stm32Bench } from '../../../test/helpers/drives/stm32-bench';
import { sequences } from '../../../test/vectors/stm32-mcp.json';

const stimuli = {
  wait: (drive, ms) => drive.wait(ms),
  vbus: (drive, supplyV) => drive.device.change({ supplyV }),
  ocp: (drive) => drive.device.change({ shorted: true }),
  reliable: (drive) => drive.device.change({ sensorLost: true }),
  converge: (drive) => drive.device.change({ blocked: true }),
};

// These replies hold memory that was never set, or a reading from the ideal motor of the recording.
const headerOnly = (name, basis, request) =>
  basis === 'undefined' ||
  (name === 'one-slot-buffer' && basis === 'stub') ||
  (name === 'client-c' && request === '22 01 1E 41') ||
  (name === 'run' && basis === 'stub');

describe.each([
  ['the default board', {}, 0],
  ['the recorded board', { supply: '310 V', startUpTime: '2390 ms', maxSpeed: '2250 rpm' }, 0],
  ['the default board, with requests that fall between ticks', {}, 0.7],
])('on %s', (_, board, offsetMs) => {
  it.each(sequences)('$firmware gives the recorded replies of $name', ({ name, firmware, steps }) => {
    const highVoltage = /voltage/i.test(name) ? { supply: '310 V' } : {};
    const drive = stm32Bench(firmware, { settings: firmware === 'mcsdk-5.4' ? { ...board, ...highVoltage } : {} });
    drive.wait(100 + offsetMs);
    for (const [basis, request, reply, before = []] of steps) {
      for (const [stimulus, value] of before.map((words) => words.split(' '))) stimuli[stimulus](drive, Number(value));
      const length = headerOnly(name, basis, request) ? 5 : undefined;
      expect(drive.send(request).slice(0, length), request).toBe(reply.slice(0, length));
    }
  });
});
