import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../../test/helpers/drivespec';
import { canInterfaces, serialPorts } from './host';

const files = (folder, facts) =>
  Object.entries(facts).map(([name, fact]) => [join('class', folder, name), `${fact}\n`]);

test('ports are listed with their USB ids, and a 16 ms latency timer is named', async () => {
  const sysfs = project(
    Object.fromEntries([
      ...files('tty/ttyFAKE0/device', { idVendor: '0403', idProduct: '6001', serial: 'A1', latency_timer: 16 }),
      ...files('tty/ttyFAKE1/device', { idVendor: '0403', idProduct: '6001', latency_timer: 1 }),
      ...files('tty/ttyFAKE2', { type: 4 }),
      ...files('tty/ttyFAKE3', { type: 0 }),
    ]),
  );
  const ports = await serialPorts(sysfs);
  expect(ports).toMatchObject([
    { path: '/dev/ttyFAKE0', vendorId: '0403', productId: '6001', serialNumber: 'A1' },
    { path: '/dev/ttyFAKE1' },
    { path: '/dev/ttyFAKE2' },
  ]);
  expect(ports.map(({ notes }) => /16 ms.*echo 1/.test(notes.join()))).toEqual([true, false, false]);
});

test('a CAN interface that is down or bus-off comes with its remedy', () => {
  const sysfs = project(
    Object.fromEntries([
      ...files('net/can0', { type: 280, flags: '0x81', carrier: 1 }),
      ...files('net/can1', { type: 280, flags: '0x80' }),
      ...files('net/can2', { type: 280, flags: '0x81', carrier: 0 }),
      ...files('net/eth0', { type: 1, flags: '0x1003', carrier: 1 }),
    ]),
  );
  expect(canInterfaces(sysfs)).toEqual([
    { name: 'can0', state: 'up', notes: [] },
    { name: 'can1', state: 'down', notes: [expect.stringContaining('ip link set can1 up')] },
    { name: 'can2', state: 'bus-off', notes: [expect.stringContaining('terminators')] },
  ]);
});
