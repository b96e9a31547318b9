import { onTestFinished } from 'vitest';
import { servePage } from '../../../app/station/page/server';
import { SpecError } from '../../../core/base/errors';

export const unit = (serial, rest = {}) => ({ serial, attempt: 1, steps: [], measurements: [], ...rest });

/** A station whose state a test sets by hand, and which notes all that it is asked to do. */
export function fakeStation() {
  const watchers = new Set<() => void>();
  let finish = (_unit) => {};
  const station = {
    calls: [],
    watchers,
    view: {
      station: 'line-1',
      plan: 'End of line',
      variant: '',
      operator: '',
      simulated: false,
      phase: 'ready',
      counts: { pass: 0, fail: 0, error: 0, aborted: 0, since: '2025-03-03T06:00:00.000Z' },
    },
    set(changes) {
      station.view = { ...station.view, ...changes };
      for (const changed of watchers) changed();
    },
    end(outcome) {
      station.set({ phase: 'ready', prompt: undefined, unit: { ...station.view.unit, ...outcome } });
      finish(station.view.unit);
    },
    watch(changed) {
      watchers.add(changed);
      return () => watchers.delete(changed);
    },
    scan(serial) {
      if (station.view.phase !== 'ready') throw new SpecError('A test is running.');
      if (serial.startsWith('?')) throw new SpecError('It does not fit the pattern.');
      station.calls.push(['scan', serial]);
      station.set({ phase: 'testing', unit: unit(serial) });
      return new Promise((resolve) => {
        finish = resolve;
      });
    },
    abort: () => void station.calls.push(['abort']),
    answer(id, text) {
      if (text === 'abc') throw new SpecError('"abc" is not a number.');
      station.calls.push(['answer', id, text]);
      station.set({ prompt: undefined });
    },
    beginShift(operator) {
      station.calls.push(['shift', operator]);
      station.set({ operator });
    },
    async recover() {
      station.calls.push(['recover']);
      if (station.view.phase === 'halted') throw new SpecError('The drive is silent.');
    },
  };
  return station;
}

/** The page of a fake station, for the length of the test. */
export async function serveFakeStation(options = {}, station = fakeStation()) {
  const served = await servePage(station, { port: 0, ...options });
  onTestFinished(() => served.close());
  return { station, ...served, port: Number(new URL(served.url).port) };
}
