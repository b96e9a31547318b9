import { expect, it } from 'vitest';
import { recordedSpeeds } from './recording';

const even = { teeth: 2, missingTeeth: 0 };

it('gives the angle over the time, and leaves out the time between runs', () => {
  expect(
    recordedSpeeds(
      [
        [0, 1, 3],
        [50, 53],
      ],
      even,
    ),
  ).toEqual({ edges: 5, spanS: 6, averageRpm: 15, minimumRpm: 10, maximumRpm: 30 });
});

it('takes the extremes over the averaged periods', () => {
  expect(recordedSpeeds([[0, 1, 4, 5, 8]], even, 2)).toMatchObject({ minimumRpm: 15, maximumRpm: 15 });
});

it('measures a wheel with a gap over whole turns, and never over less', () => {
  const wheel = { teeth: 4, missingTeeth: 1 };
  expect(recordedSpeeds([[0, 1, 2, 4, 5, 6, 8, 9]], wheel)).toMatchObject({
    averageRpm: 15,
    minimumRpm: 15,
    maximumRpm: 15,
  });
  expect(() => recordedSpeeds([[0, 1, 2]], wheel)).toThrow('needs 4 in a row');
});
