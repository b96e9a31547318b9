import { expect, it } from 'vitest';
import { parseRig } from '../../../../../core/rig/config/rig-file';

const rig = (one, two) => () =>
  parseRig(
    `drives:\n  hip: { protocol: myactuator, id: 1, link: { ${one} } }\n  knee: { protocol: myactuator, id: 2, link: { ${two} } }`,
    'rig.yaml',
  );
const adapter = 'type: slcan, path: COM3';

it('lets drives share an adapter, each with its own latency', () => {
  const { drives } = rig(adapter, `${adapter}, bitrate: 1000000, latency: 50 ms`)();
  expect(drives.map(({ link }) => `${link.address} ${link.latencyMs}`)).toEqual(['COM3 20', 'COM3 50']);
});

it.each([
  [`${adapter}, bitrate: 500000`, /rig.yaml:3: .*"hip" shares COM3, with bitrate 1000000/],
  [`${adapter}, baud: 9600`, /with baud 115200/],
  ['type: socketcan, interface: COM3', /with type slcan/],
  ['type: slcan, path: COM4, bitrate: 1000', /no bit rate of 1000\. Use one of 10000, /],
])('refuses a second drive on { %s }', (link, reason) => {
  expect(rig(adapter, link)).toThrow(reason);
});
