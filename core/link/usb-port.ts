import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { errorMessage, RigError } from '../base/errors';

/** What identifies a USB serial port. An id is four hex digits. */
export interface UsbIdentity {
  readonly serialNumber?: string;
  readonly vendorId?: string;
  readonly productId?: string;
  /** Which port of an adapter that has several. */
  readonly usbInterface?: number;
  /** Where it is plugged in, such as 1-4.2. */
  readonly usbSocket?: string;
}

export interface UsbPort extends UsbIdentity {
  readonly path: string;
}

const keys = ['serialNumber', 'vendorId', 'productId', 'usbInterface', 'usbSocket'] as const;

/** Empty if nothing is given. */
export function describeUsb(identity: UsbIdentity): string {
  return keys.flatMap((key) => (identity[key] === undefined ? [] : `${key}: ${identity[key]}`)).join(', ');
}

export function readSysfsAttribute(folder: string, name: string): string | undefined {
  try {
    return readFileSync(join(folder, name), 'utf8').trim() || undefined;
  } catch {
    return undefined;
  }
}

function readPort(ttys: string, name: string): UsbPort[] {
  let folder: string;
  try {
    folder = realpathSync(join(ttys, name, 'device'));
  } catch {
    // A console has no device, and an adapter may be pulled at any moment.
    return [];
  }
  for (let number: string | undefined; folder !== dirname(folder); folder = dirname(folder)) {
    number ??= readSysfsAttribute(folder, 'bInterfaceNumber');
    const vendorId = readSysfsAttribute(folder, 'idVendor');
    if (vendorId === undefined) continue;
    const productId = readSysfsAttribute(folder, 'idProduct');
    const serialNumber = readSysfsAttribute(folder, 'serial');
    const usbInterface = number === undefined ? undefined : Number.parseInt(number, 16);
    return [{ path: `/dev/${name}`, serialNumber, vendorId, productId, usbInterface, usbSocket: basename(folder) }];
  }
  return [];
}

/** On Linux serialport's own list needs udevadm, which containers and small systems lack. */
export function listSysfsUsbPorts(sysfs: string): UsbPort[] {
  const ttys = join(sysfs, 'class', 'tty');
  return (existsSync(ttys) ? readdirSync(ttys).sort() : []).flatMap((name) => readPort(ttys, name));
}

export async function listUsbPorts(): Promise<UsbPort[]> {
  if (process.platform === 'linux') return listSysfsUsbPorts('/sys');
  try {
    const ports = await (await import('serialport/dist/serialport')).SerialPort.list();
    return ports
      .filter(({ vendorId }) => vendorId)
      .map(({ path, serialNumber, vendorId, productId, locationId }) => ({
        path,
        serialNumber,
        vendorId: vendorId?.toLowerCase(),
        productId: productId?.toLowerCase(),
        usbSocket: locationId,
      }));
  } catch (error) {
    throw new RigError(`Cannot list the USB serial ports: ${errorMessage(error)}. Name the port by its path.`);
  }
}

/** The one port that has all that `wanted` gives. */
export function findUsbPort(wanted: UsbIdentity, ports: readonly UsbPort[]): UsbPort {
  const fold = (value: unknown): string => String(value).toLowerCase();
  const matches = ports.filter((port) =>
    keys.every(
      (key) => wanted[key] === undefined || (port[key] !== undefined && fold(port[key]) === fold(wanted[key])),
    ),
  );
  if (matches[0] && matches.length === 1) return matches[0];
  const list = (subset: readonly UsbPort[]): string =>
    subset.map((port) => `\n  ${port.path} (${describeUsb(port)})`).join('');
  const description = describeUsb(wanted);
  if (matches.length > 1)
    throw new RigError(
      `${matches.length} USB serial ports have ${description}. Add a key that differs:${list(matches)}`,
    );
  const available = ports.length > 0 ? `These are there:${list(ports)}` : 'This host has none.';
  throw new RigError(`No USB serial port has ${description}. Check that the adapter is plugged in. ${available}`);
}

/** Identifies the same adapter after its path has changed, or another of its kind has been plugged in. */
export function stableIdentity({ serialNumber, vendorId, productId, usbInterface, usbSocket }: UsbPort): UsbIdentity {
  return { vendorId, productId, usbInterface, ...(serialNumber === undefined ? { usbSocket } : { serialNumber }) };
}
