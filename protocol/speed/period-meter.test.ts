import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PeriodMeter } from './period-meter';

// A count is 1.6 µs, so the timer turns in 104.8576 ms.
const sensor = { clockHz: 20e6, prescaler: 32, teeth: 25, timerBits: 16 };
const shown = (period) => period.delta ?? period.outcome;
const capture = (meter, ...values) => values.map((value) => shown(meter.capture(value)));

test('there is no period until two teeth have passed', () => {
  const meter = new PeriodMeter(sensor);
  expect(meter.period).toEqual({ outcome: 'no capture' });
  expect(capture(meter, 500, 565)).toEqual(['first sample', 65]);
});

test('a timer of any width gives the true period wherever it wraps', () => {
  const [bits, count] = [fc.integer({ min: 1, max: 48 }), fc.bigInt(0n, 2n ** 48n)];
  const property = fc.property(bits, count, count, (timerBits, start, length) => {
    const period = 1n + (length % (2n ** BigInt(timerBits) - 1n));
    const values = [start, start + period].map((time) => Number(BigInt.asUintN(timerBits, time)));
    expect(capture(new PeriodMeter({ ...sensor, timerBits }), ...values)[1]).toBe(Number(period));
  });
  fc.assert(property, { seed: 771, numRuns: 500 });
});

test('the mean is of the last n periods, or of all while there are fewer', () => {
  const means = capture(new PeriodMeter(sensor, { average: 3 }), 0, 100, 300, 600, 1000);
  expect(means).toEqual(['first sample', 100, 150, 200, 300]);
});

test('a zero delta is reported, and is never averaged into a speed', () => {
  const means = capture(new PeriodMeter(sensor, { average: 4 }), 0, 100, 100, 400);
  expect(means).toEqual(['first sample', 100, 'zero delta', 300]);
});

test('a turn of the timer without a tooth is standstill, after which measuring starts afresh', () => {
  const meter = new PeriodMeter(sensor, { average: 4 });
  capture(meter, 0, 100);
  expect([meter.idle(104), meter.idle(1)].map(shown)).toEqual([100, 'standstill']);
  expect(capture(meter, 200, 700)).toEqual(['first sample', 500]);
});

test('each tooth restarts the wait for standstill', () => {
  const meter = new PeriodMeter(sensor);
  meter.capture(0);
  meter.idle(80);
  meter.capture(50000);
  expect(shown(meter.idle(80))).toBe(50000);
});

test('a period longer than the standstill time is standstill', () => {
  const periods = capture(new PeriodMeter(sensor, { standstillMs: 10 }), 0, 7000, 8000);
  expect(periods).toEqual(['first sample', 'standstill', 1000]);
});

test.each([
  [() => new PeriodMeter(sensor).capture(65536), 'the 16-bit timer counts only to 65535'],
  [() => new PeriodMeter(sensor).addDelta(-1), 'capture delta is -1'],
  [() => new PeriodMeter(sensor).addDelta(1.5), 'whole number'],
  [() => new PeriodMeter(sensor).idle(Number.NaN), 'time without a tooth'],
  [() => new PeriodMeter(sensor, { average: 0 }), 'periods to average is 0'],
  [() => new PeriodMeter(sensor, { standstillMs: 200 }), 'wraps after 104.8576 ms'],
])('bad input is refused, not wrapped (%#)', (act, message) => {
  expect(act).toThrow(message);
});
