import type { Protocol } from '../drive/drive';
import type { Link } from '../link/link';
import { integer, quantity, type Settings, text, type ValuesOf } from '../measure/setting';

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

export const linkTypes: readonly LinkType[] = [
  linkType({
    name: 'serial',
    carries: 'bytes',
    settings: {
      path: text('The port, such as /dev/ttyUSB0 or COM3.'),
      baud: integer('Bits a second; always 8N1.', 115_200, { min: 50, max: 12_000_000 }),
      settle: quantity('time', 'A wait after opening the port, for a board that resets when it is opened.', '0 ms', {
        max: 60_000,
      }),
      latency,
    },
    address: ({ path }) => path,
    open: async ({ path, baud, settle }) =>
      (await import('../link/serial')).openSerial({ path, baud, settleMs: settle }),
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
];
