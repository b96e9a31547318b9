import { numberPattern } from '../../core/measure/quantity';

const amount = `${numberPattern}(?: ?[^\\s\\d,][^\\s,]*)?`;
const time = `${numberPattern} ?(?:[mµu]?s|sec|(?:milli)?seconds?|min|minutes?|h|hours?)`;
const beforeNumber = `(?= ${numberPattern})`;

/**
 * Other ways to say what a sentence says, applied in this order: words first, then the order of words. One that could
 * mean something else has no place here: "peak" may be a size, "clockwise" depends on the end that one looks at, and
 * "settles" promises more than "reaches" checks.
 */
const wordings: readonly (readonly [written: string, meant: string])[] = [
  [`\\bno (?:more|greater|higher) than${beforeNumber}`, 'at most'],
  [`\\bno (?:less|lower) than${beforeNumber}`, 'at least'],
  [`\\b(?:(?:less|lower) than|under)${beforeNumber}`, 'below'],
  [`\\b(?:more|greater|higher) than${beforeNumber}`, 'above'],
  [`\\bwithin (?:± ?)?(${amount}) of (${amount})`, '$2 ± $1'],
  ['\\bremains\\b', 'stays'],
  ['\\bsteady state\\b', 'steady-state'],
  ['\\bcoast ?down time\\b', 'coast-down time'],
  ['\\b(under|over)(voltage|current|temperature|speed) fault\\b', '$1-$2 fault'],
  ['^the average (?=.* over )', 'the mean '],
  ['^the (?:max|highest) ', 'the maximum '],
  ['^the (?:min|lowest) ', 'the minimum '],
  ['^the ripple (?:of|in|on) the (.+?) (?=over |is )', 'the $1 ripple '],
  ['^the motor (?:spins|rotates|runs) ', 'the motor turns '],
  ['^(?:there (?:is|are)|the drive has) no faults?$', 'the drive reports no fault'],
  ['^the speed (?:agrees with|matches) the tachometer (?:to )?', 'the speed agrees with the tachometer '],

  [`^the (.+?) is (.+) (over ${time})$`, 'the $1 $3 is $2'],
  [`^(.+?) is (.+ for ${time})$`, '$1 stays $2'],
  [`^(.+?) is (.+ within ${time})$`, '$1 reaches $2'],
  [`^the (.+?) (?:(?:drops|falls) (?=below)|rises (?=above))(.+ within ${time})$`, 'the $1 reaches $2'],
  ['^(.+?),? throughout$', 'throughout, $1'],
  ['^(throughout,? the .+?) is ', '$1 stays '],
  [
    `^the phase currents are balanced (?:to )?within (${amount}) (over ${time})$`,
    'the phase current imbalance $2 is at most $1',
  ],

  ['^the (supply(?: voltage)?) (?:falls|sags|is set) to ', 'the $1 drops to '],
  ['^I apply a load(?: torque)? of (.+)$', 'a load of $1 is applied'],
  ['^a load torque of ', 'a load of '],
  ['^I remove the load$', 'the load is removed'],
  ['^I block the shaft$', 'the shaft is blocked'],
  ['^(?:I (?:free|release|unblock) the shaft|the shaft is (?:released|unblocked))$', 'the shaft is freed'],
  ['^the (?:speed|position) sensor is ', 'the sensor is '],
  ['^(?:I power cycle the drive|the drive is power[- ]cycled)$', 'I power-cycle the drive'],
];

const rules = wordings.map(([written, meant]) => [new RegExp(written, 'i'), meant] as const);

/** The step in the words of the sentences. The result need not be a sentence. A step that quotes anything but a parameter's name is left alone. */
export function reword(text: string): string {
  const [name] = /(?<=\bthe parameter )"[^"]*"/.exec(text) ?? [];
  if (name) return reword(text.replace(name, '\0')).replace('\0', () => name);
  return /["']/.test(text) ? text : rules.reduce((said, [written, meant]) => said.replace(written, meant), text);
}
