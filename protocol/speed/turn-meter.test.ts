import fc from 'fast-check';
import { expect, it } from 'vitest';
import { TurnMeter } from './turn-meter';

/** The timer counts microseconds, and wraps after 65.536 ms. */
const options = {
  clockHz: 1e6,
  prescaler: 1,
  timerBits: 16,
  teeth: 4,
  missingTeeth: 1,
  wholeTurns: true,
  standstillMs: 30_000,
  latencyMs: 20,
};

function turning(rpm, { lateMs = [0], skew = 1 } = {}) {
  const meter = new TurnMeter(options);
  const turns = Array.from({ length: 30 }, (_, turn) => [turn, turn + 0.22, turn + 0.53]).flat();
  for (const [index, turn] of turns.entries()) {
    const atMs = (turn * 60_000) / rpm;
    meter.capture(Math.floor(atMs * 1000 * skew) % 65_536, atMs + lateMs[index % lateMs.length]);
  }
  return meter;
}

it('reads an uneven wheel true, however often the timer wraps and however late values arrive', () => {
  const lateness = fc.array(fc.integer({ min: 0, max: 20 }), { minLength: 1 });
  const property = fc.property(fc.integer({ min: 2, max: 600 }), lateness, (rpm, lateMs) => {
    expect(turning(rpm, { lateMs }).speed(0, 80)).toEqual({ rpm: expect.closeTo(rpm, 1) });
  });
  fc.assert(property, { seed: 1 });
});

it('gives no speed until a whole turn has passed since the given time', () => {
  expect(turning(60).speed(28_600, 10)).toBeUndefined();
  expect(turning(60).speed(28_500, 10)).toEqual({ rpm: expect.closeTo(60, 3) });
});

it.each([
  [0, 'the same timer value came twice'],
  [0.5, 'took 500 ms to arrive'],
  [2, 'took 500 ms to arrive'],
])('doubts a timer that counts at %d times its stated rate', (skew, problem) => {
  expect(turning(3000, { skew }).speed(0, 495)).toEqual({ problem: expect.stringContaining(problem) });
});
