import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findUsbPort, listSysfsUsbPorts, stableIdentity } from '../../../../core/link/usb-port';
import { parseRig } from '../../../../core/rig/config/rig-file';
import { project } from '../../../helpers/drivespec';

/** Laid out as Linux does: a usb-serial port is a child of its interface, and an ACM port is the interface itself. */
function sysfs() {
  const hub = 'devices/pci0000:00/usb1';
  const device = (socket, idVendor, idProduct, serial) => ({
    [`${hub}/${socket}/idVendor`]: `${idVendor}\n`,
    [`${hub}/${socket}/idProduct`]: `${idProduct}\n`,
    ...(serial && { [`${hub}/${socket}/serial`]: `${serial}\n` }),
  });
  const ttys = {
    ttyUSB0: `${hub}/1-1/1-1:1.0/ttyUSB0`,
    ttyUSB1: `${hub}/1-1/1-1:1.1/ttyUSB1`,
    ttyUSB2: `${hub}/1-2/1-2:1.0/ttyUSB2`,
    ttyACM0: `${hub}/1-3/1-3:1.2`,
    ttyS0: 'devices/platform/serial8250',
  };
  const root = project({
    [`${hub}/idVendor`]: '1d6b\n',
    ...device('1-1', '0403', '6010', 'FT4Z0001'),
    ...device('1-2', '1a86', '7523', undefined),
    ...device('1-3', '0483', '374b', '0670'),
    ...Object.fromEntries(
      ['1-1:1.0', '1-1:1.1', '1-2:1.0', '1-3:1.2'].map((name) => [
        `${hub}/${name.slice(0, 3)}/${name}/bInterfaceNumber`,
        `0${name.at(-1)}\n`,
      ]),
    ),
    'class/tty/console/dev': '5:1\n',
  });
  for (const [name, target] of Object.entries(ttys)) {
    for (const folder of [target, `class/tty/${name}`]) mkdirSync(join(root, folder), { recursive: true });
    symlinkSync(join(root, target), join(root, 'class/tty', name, 'device'));
  }
  return listSysfsUsbPorts(root);
}

const linkOf = (keys) =>
  parseRig(`drives: { a: { protocol: stm32-mcp, link: { type: serial, ${keys} } } }`, 'r.yaml').drives[0].link;

it.each([
  ['vendorId: 0483, productId: 374B', '/dev/ttyACM0'],
  ['serialNumber: 0670', '/dev/ttyACM0'],
  ['vendorId: 0x1a86, productId: 7523', '/dev/ttyUSB2'],
  ['vendorId: 0403, usbInterface: 1', '/dev/ttyUSB1'],
  ['usbSocket: 1-2', '/dev/ttyUSB2'],
])('finds the port of a rig file that says %s', (keys, path) => {
  expect(findUsbPort(linkOf(keys).settings, sysfs()).path).toBe(path);
});

it('lists what is there when no port matches, or several do', () => {
  const ports = sysfs();
  expect(ports).toHaveLength(4);
  expect(() => findUsbPort({ serialNumber: 'X' }, ports)).toThrow(
    /No USB serial port has serialNumber: X.*ttyACM0.*ttyUSB2/s,
  );
  expect(() => findUsbPort({ serialNumber: 'FT4Z0001' }, ports)).toThrow(/^2 USB.*usbInterface: 0.*usbInterface: 1/s);
});

it('finds the same adapter again when its path has moved and another of its kind has come', () => {
  const plain = findUsbPort({ vendorId: '1a86' }, sysfs());
  const later = [
    { ...plain, usbSocket: '1-7' },
    { ...plain, path: '/dev/ttyUSB5' },
  ];
  expect(findUsbPort({ vendorId: '1a86', ...stableIdentity(plain) }, later).path).toBe('/dev/ttyUSB5');
});

it.each([
  ['baud: 9600', '"path" is missing'],
  ['path: COM3, serialNumber: A1', 'Keep one of the two'],
  ['vendorId: FTDI', 'is not a USB id'],
])('refuses a serial link with %s', (keys, reason) => {
  expect(() => linkOf(keys)).toThrow(reason);
});
