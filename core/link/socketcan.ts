import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage, RigError } from '../base/errors';
import type { CanLink } from './link';
import { type InterfaceState, interfaceError, type RawChannel, SocketCanLink } from './socketcan-link';

interface Addon {
  createRawChannelWithOptions(name: string, options: { non_block_send: boolean }): RawChannel;
}

/** Not a literal in the import, so that the project compiles without the package. */
const addonName: string = 'socketcan';
const canHardwareType = 280;
const upFlag = 1;

export function explainLoadFailure(error: unknown, platform: string = process.platform): RigError {
  const slcan = 'An SLCAN adapter needs no addon: link: { type: slcan, path: … }.';
  if (platform !== 'linux') return new RigError(`SocketCAN exists only on Linux. ${slcan}`, { cause: error });
  const fix = /NODE_MODULE_VERSION|did not self-register|undefined symbol/.test(errorMessage(error))
    ? 'was built for another version of Node. Run "npm rebuild socketcan".'
    : 'is not installed or not built. Install a compiler (sudo apt-get install build-essential python3), then install drivespec again, with optional dependencies and install scripts allowed.';
  return new RigError(`SocketCAN needs the socketcan addon, which ${fix} ${slcan}`, { cause: error });
}

/** What the kernel says of an interface. A CAN controller drops its carrier while it is bus-off. */
export function interfaceState(name: string, folder = '/sys/class/net'): InterfaceState {
  const read = (attribute: string): number | undefined => {
    try {
      return Number(readFileSync(join(folder, name, attribute), 'utf8'));
    } catch {
      return undefined;
    }
  };
  const type = read('type');
  if (type === undefined) return 'missing';
  if (type !== canHardwareType) return 'not-can';
  if (!((read('flags') ?? 0) & upFlag)) return 'down';
  return read('carrier') === 0 ? 'bus-off' : 'up';
}

export function loadAddon(): Promise<Addon> {
  return import(addonName).catch((error: unknown) => {
    throw explainLoadFailure(error);
  });
}

/** Joins the bus of a Linux CAN interface, which must be up. */
export async function openSocketCan(name: string): Promise<CanLink> {
  const addon = await loadAddon();
  const state = interfaceState(name);
  if (state !== 'up') throw interfaceError(name, state);
  try {
    // A blocking send would freeze every timer once the queue is full.
    const channel = addon.createRawChannelWithOptions(name, { non_block_send: true });
    return new SocketCanLink(name, channel, () => interfaceState(name));
  } catch (cause) {
    const fix = 'Check that the kernel has raw CAN sockets (sudo modprobe can_raw) and that this process may use them.';
    throw new RigError(`Cannot open a socket on the CAN interface ${name}. ${fix}`, { cause });
  }
}
