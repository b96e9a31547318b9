import { expect, test } from 'vitest';
import { fillTemplate, isNoError, matchesIdentity, normalizeCommand, parseValue, splitLine } from './scpi';

test.each([
  ['12', 12],
  [' +1.20000000E+01\r', 12],
  ['-.5', -0.5],
  ['ON', 1],
  ['no', 0],
  ['+9.90000000E+37', Infinity],
  ['-9.9E37', Infinity],
  ['9.91E+37', Number.NaN],
  ['NAN', Number.NaN],
  ['INF', Infinity],
  ['', undefined],
  ['0x10', undefined],
  ['12 V', undefined],
  ['constructor', undefined],
])('the field %j reads as %s', (field, value) => expect(parseValue(field)).toBe(value));

test('a value is written with no exponent and no rounding noise', () => {
  expect([1e-6, 0.1 + 0.2, 24].map((value) => fillTemplate('VOLT $value', value))).toEqual([
    'VOLT 0.000001',
    'VOLT 0.3',
    'VOLT 24',
  ]);
  expect([1, 0].map((value) => fillTemplate('OUTP CH1,$onOff', value))).toEqual(['OUTP CH1,ON', 'OUTP CH1,OFF']);
});

test.each([
  ['THURLBY THANDAR, PL303-P, 490296, 3.02', 'Thurlby Thandar,PL', true],
  ['RIGOL TECHNOLOGIES,DL3021,DL3A1,00.01', 'RIGOL TECHNOLOGIES,DP8', false],
  ['NOT ACME,PS', 'ACME,PS', false],
  ['Model DSP7002 A1', '*DSP7', true],
  ['AxB', 'A.B', false],
])('%j begins like %j: %s', (reply, expected, matches) => expect(matchesIdentity(reply, expected)).toBe(matches));

test('only a code of zero is an empty error queue', () => {
  expect(['0', '+0,"No error"', '-113,"Undefined header"', '0.5', '100', ''].map(isNoError)).toEqual([
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});

test.each([
  [':SOURce:VOLTage:LEVel:IMMediate:AMPLitude 24', 'VOLT 24'],
  ['outp:state on', 'OUTP ON'],
  ['MEASure:SCALar:CURRent:DC? (@1)', 'MEAS:CURR? (@1)'],
  ['VOLTA 24', 'VOLTA 24'],
  ['Q1,$value', 'Q1,$VALUE'],
])('%j is the command %j', (command, normal) => expect(normalizeCommand(command)).toBe(normal));

test('after a semicolon the path stays, unless a colon follows', () => {
  expect(splitLine('MEAS:VOLT?;*OPC?;CURR?;:OUTP?')).toEqual(['MEAS:VOLT?', '*OPC?', 'MEAS:CURR?', ':OUTP?']);
});
