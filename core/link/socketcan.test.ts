import { expect, it } from 'vitest';
import { project } from '../../test/helpers/drivespec';
import { explainLoadFailure, interfaceState } from './socketcan';

it.each([
  ['linux', "Cannot find package 'socketcan'", /not installed.*build-essential/],
  ['linux', "Cannot find module '../build/Release/can.node'", /not built.*install scripts/],
  ['linux', 'compiled against a different Node.js version using NODE_MODULE_VERSION 115', /npm rebuild socketcan/],
  ['win32', "Cannot find package 'socketcan'", /only on Linux.*slcan/],
  ['darwin', "Cannot find package 'socketcan'", /only on Linux.*slcan/],
])('on %s, gives the fix for "%s"', (platform, words, fix) => {
  expect(explainLoadFailure(new Error(words), platform)).toMatchObject({
    kind: 'rig',
    message: expect.stringMatching(fix),
  });
});

it.each([
  ['missing', {}],
  ['not-can', { 'can0/type': '1\n', 'can0/flags': '0x1003\n' }],
  ['down', { 'can0/type': '280\n', 'can0/flags': '0x40080\n' }],
  ['bus-off', { 'can0/type': '280\n', 'can0/flags': '0x40081\n', 'can0/carrier': '0\n' }],
  ['up', { 'can0/type': '280\n', 'can0/flags': '0x40081\n', 'can0/carrier': '1\n' }],
])('reads from sysfs that an interface is %s', (state, files) => {
  expect(interfaceState('can0', project(files))).toBe(state);
});
