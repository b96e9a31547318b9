import { expect, it } from 'vitest';
import { WrongValue } from './errors';
import { findByName, nearest, unknownName } from './nearest';

const names = ['STATUS', 'SPEED_KP', 'SPEED_KI', 'BUS_VOLTAGE'];

it.each([
  ['STATSU', 'STATUS'],
  ['speed_kii', 'SPEED_KI'],
  ['volt', 'BUS_VOLTAGE'],
  ['humidity', undefined],
])('takes %s for %s', (word, guess) => expect(nearest(word, names)).toBe(guess));

it('lists the choices when none is close', () => {
  expect(unknownName('link', 'bluetooth', ['serial', 'tcp'])).toBe(
    'Unknown link "bluetooth". Choose from: serial, tcp.',
  );
  expect(unknownName('drive', 'left', [])).toBe('Unknown drive "left".');
});

it('finds a row in any case and with any joiner, the exact spelling first, and never by a guess', () => {
  const rows = [...names, 'status'].map((name) => ({ name }));
  expect(findByName('register', 'bus voltage', rows).name).toBe('BUS_VOLTAGE');
  expect(findByName('register', 'status', rows).name).toBe('status');
  expect(() => findByName('register', 'STATSU', rows)).toThrow(
    new WrongValue('Unknown register "STATSU". Did you mean STATUS?'),
  );
});
