import { expect, it } from 'vitest';
import { Timeline } from '../../core/base/clock';
import { DriveFailure } from '../../core/base/errors';
import { NoReading } from '../../core/measure/reading';
import { observeSignal } from './observable';
import { watch } from './watch';

it.each([
  [{ starting: true }, []],
  [{ outputOff: true }, ['no speed']],
])(
  'a drive that should be running, and has no reading for a moment with %o, fails with %o',
  async (details, expected) => {
    const clock = new Timeline('virtual');
    const failures = [];
    const missing = new DriveFailure('no speed', { cause: new NoReading('blind', '', details) });
    const connection = {
      pinMotor: () => connection,
      config: { sampleIntervalMs: 20 },
      read: async () => (clock.now() > 100 && clock.now() < 500 ? Promise.reject(missing) : 900),
      background: { run: (work) => work().catch(({ message }) => failures.push(message)) },
    };
    await watch(
      { clock, connection, session: { connections: new Map([['dut', connection]]) } },
      observeSignal({ name: 'speed' }, { instrumentSignals: new Set() }),
      () => {},
      undefined,
      { allowsGaps: true },
    );
    await clock.sleep(1000);
    expect(failures).toEqual(expected);
  },
);
