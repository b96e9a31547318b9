import type { Protocol } from '../drive/drive';
import type { ByteLink, Link } from '../link/link';
import { SpecError } from '../measure/failure';
import { integer, quantity, type Setting, type Settings, text, type ValuesOf } from '../measure/setting';
import { bitrateCommands } from '../protocol/slcan';

/** A kind of link to hardware, as the rig file names it. */
export interface LinkType<Table extends Settings = Settings> {
  readonly name: string;
  readonly carries: Protocol['carries'];
  readonly settings: Table;
  /** Names the port or bus. Two drives with the same address share one link. */
  address(settings: ValuesOf<Table>): string;
  open(settings: ValuesOf<Table>): Promise<Link<unknown>>;
}

const linkType = <Table extends Settings>(type: LinkType<Table>): LinkType => type;

const latency = quantity('time', 'How much later than the drive a reply may reach this program.', '20 ms', {
  max: 10_000,
});

const serialSettings = {
  path: text('The port, such as /dev/ttyUSB0 or COM3.'),
  baud: integer('Bits a second; always 8N1.', 115_200, { min: 50, max: 12_000_000 }),
  settle: quantity('time', 'A wait after opening the port, for a board that resets when it is opened.', '0 ms', {
    max: 60_000,
  }),
  latency,
};

async function openPort({ path, baud, settle }: ValuesOf<typeof serialSettings>): Promise<ByteLink> {
  return (await import('../link/serial')).openSerial({ path, baud, settleMs: settle });
}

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
    address: ({ path }) => path,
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
    open: async (settings) => (await import('../link/tcp')).openTcp(settings),
  }),
  linkType({
    name: 'socketcan',
    carries: 'can',
    settings: { interface: text('A Linux CAN interface that is up, such as can0.'), latency },
    address: (settings) => settings.interface,
    open: async (settings) => (await import('../link/socketcan')).openSocketCan(settings.interface),
  }),
  linkType({
    name: 'slcan',
    carries: 'can',
    settings: { ...serialSettings, bitrate: slcanBitrate() },
    address: ({ path }) => path,
    open: async ({ bitrate, ...port }) =>
      (await import('../link/slcan')).openSlcan(await openPort(port), { bitrate, latencyMs: port.latency }),
  }),
];
