import { lookup } from 'node:dns/promises';
import { realpath } from 'node:fs/promises';
import { bitrateCommands } from '../../protocol/slcan';
import { SpecError } from '../base/errors';
import {
  choice,
  flag,
  integer,
  optional,
  quantity,
  readSettings,
  type Setting,
  SettingError,
  type Settings,
  text,
  type ValuesOf,
  type Written,
} from '../measure/setting';
import type { ByteLink, Link } from './link';
import { describeUsb, findUsbPort, listUsbPorts, stableIdentity } from './usb-port';

/** A kind of link to hardware, as the rig file names it. */
export interface LinkType<Table extends Settings = Settings> {
  readonly name: string;
  readonly carries: 'bytes' | 'can';
  readonly settings: Table;
  /** Names the port or bus. Two drives with the same address share one link. */
  address(settings: ValuesOf<Table>): string;
  /** What no two runs may share, spelt as every rig file would come to spell it. */
  lockKeys(settings: ValuesOf<Table>, busId: number | undefined): Promise<string[]>;
  /** Further settings, which keep a later opening to the device that is there now. */
  pin?(settings: ValuesOf<Table>): Promise<object>;
  open(settings: ValuesOf<Table>): Promise<Link<unknown>>;
}

export interface HardwareLink {
  readonly simulated: false;
  readonly type: LinkType;
  readonly address: string;
  readonly latencyMs: number;
  readonly settings: Written;
}

export function readHardwareLink(type: LinkType, written: Written): HardwareLink {
  const settings = readSettings(type.settings, written);
  return { simulated: false, type, address: type.address(settings), latencyMs: Number(settings.latency), settings };
}

const linkType = <Table extends Settings>(type: LinkType<Table>): LinkType => type;

const latency = quantity('time', 'How much later than the drive a reply may reach this program.', '20 ms', {
  max: 10_000,
});

function usbId(about: string): Setting<string | undefined> {
  const parse = (written: unknown): string => {
    const digits = /^(?:0x)?([\da-f]{1,4})$/i.exec(String(written))?.[1];
    if (digits) return digits.toLowerCase().padStart(4, '0');
    throw new SpecError(`"${written}" is not a USB id. Give four hex digits as lsusb shows them, such as 0403.`);
  };
  return optional({ ...text(about), parse });
}

const modemLine = (about: string): Setting<boolean | undefined> => ({ ...optional(flag(about)), fallback: undefined });

const serialSettings = {
  path: optional(text('The port, such as /dev/ttyUSB0 or COM3. Or name a USB adapter by the keys below.')),
  serialNumber: optional(text("The USB adapter's serial number.")),
  vendorId: usbId('Its vendor id in hex, such as 0403.'),
  productId: usbId('Its product id in hex, such as 6001.'),
  usbInterface: optional(
    integer('On Linux, which port of an adapter that has several.', undefined, { min: 0, max: 255 }),
  ),
  usbSocket: optional(text('Where it is plugged in, such as 1-4.2, for adapters that are all alike.')),
  baud: integer('Bits a second.', 115_200, { min: 50, max: 12_000_000 }),
  dataBits: integer('Data bits in each character.', 8, { min: 5, max: 8 }),
  parity: choice('The parity bit.', ['none', 'even', 'odd'], 'none'),
  stopBits: integer('Stop bits after each character.', 1, { min: 1, max: 2 }),
  rts: modemLine('Whether RTS is asserted. Left out, it is asserted, except on Windows.'),
  dtr: modemLine('Whether DTR is asserted. Left out, it is.'),
  settle: quantity('time', 'A wait after opening the port, for a board that resets when it is opened.', '0 ms', {
    max: 60_000,
  }),
  latency,
};

type PortSettings = ValuesOf<typeof serialSettings>;

async function resolvePortPath(port: PortSettings): Promise<string> {
  return port.path ?? findUsbPort(port, await listUsbPorts()).path;
}

async function openPort(port: PortSettings): Promise<ByteLink> {
  const { openSerial } = await import('./serial');
  return openSerial({ ...port, path: await resolvePortPath(port), settleMs: port.settle });
}

/** What a serial link and an SLCAN adapter have in common. */
const onSerialPort = {
  address(port: PortSettings): string {
    const usb = describeUsb(port);
    if (port.path !== undefined && usb)
      throw new SettingError(['path'], `The port is also named by ${usb}. Keep one of the two.`);
    if (port.path === undefined && !usb)
      throw new SettingError([], 'The key "path" is missing. Or give serialNumber, or vendorId and productId.');
    return port.path ?? `USB (${usb})`;
  },
  async lockKeys(port: PortSettings): Promise<string[]> {
    const path = await resolvePortPath(port);
    if (process.platform === 'win32') return [`port ${path.replace(/^\\\\\.\\/, '').toUpperCase()}`];
    // What is not there needs no lock, and opening it says why. macOS has two names for each port.
    const real = await realpath(path).catch(() => undefined);
    return real === undefined ? [] : [`port ${real.replace(/^\/dev\/cu\./, '/dev/tty.')}`];
  },
  pin: async (port: PortSettings): Promise<object> =>
    port.path === undefined ? stableIdentity(findUsbPort(port, await listUsbPorts())) : {},
};

function slcanBitrate(): Setting<number> {
  const rates = [...bitrateCommands.keys()].join(', ');
  const setting = integer(`Bits a second on the CAN bus: ${rates}.`, 1_000_000);
  const parse = (written: unknown): number => {
    const bitrate = setting.parse(written);
    if (bitrateCommands.has(bitrate)) return bitrate;
    throw new SpecError(`SLCAN has no bit rate of ${bitrate}. Use one of ${rates}.`);
  };
  return { ...setting, parse };
}

export const linkTypes: readonly LinkType[] = [
  linkType({
    name: 'serial',
    carries: 'bytes',
    settings: serialSettings,
    ...onSerialPort,
    open: openPort,
  }),
  linkType({
    name: 'tcp',
    carries: 'bytes',
    settings: {
      host: text('The host of a raw serial server, such as ser2net.', '127.0.0.1'),
      port: integer('Its TCP port.', undefined, { min: 1, max: 65_535 }),
      latency,
    },
    address: ({ host, port }) => `${host}:${port}`,
    lockKeys: async ({ host, port }) =>
      (await lookup(host, { all: true }).catch(() => [])).map(({ address }) => `tcp ${address} ${port}`),
    open: async (settings) => (await import('./tcp')).openTcp(settings),
  }),
  linkType({
    name: 'socketcan',
    carries: 'can',
    settings: { interface: text('A Linux CAN interface that is up, such as can0.'), latency },
    address: (settings) => settings.interface,
    lockKeys: async (settings, busId) => [`can ${settings.interface} ${busId}`],
    open: async (settings) => (await import('./socketcan')).openSocketCan(settings.interface),
  }),
  linkType<typeof serialSettings & { bitrate: Setting<number> }>({
    name: 'slcan',
    carries: 'can',
    settings: {
      ...serialSettings,
      dataBits: integer('Data bits in each character. SLCAN is ASCII, so it needs at least 7.', 8, { min: 7, max: 8 }),
      bitrate: slcanBitrate(),
    },
    ...onSerialPort,
    open: async ({ bitrate, ...port }) =>
      (await import('./slcan')).openSlcan(await openPort(port), { bitrate, latencyMs: port.latency }),
  }),
];
