import { accessSync, constants, existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { explainOpenFailure } from '../../core/link/serial';
import { interfaceState } from '../../core/link/socketcan';
import { type InterfaceState, interfaceError } from '../../core/link/socketcan-link';
import { listSysfsUsbPorts, listUsbPorts, readSysfsAttribute, type UsbPort } from '../../core/link/usb-port';

export interface SerialPortFacts extends UsbPort {
  readonly notes: readonly string[];
}

export interface CanInterfaceFacts {
  readonly name: string;
  readonly state: InterfaceState;
  readonly notes: readonly string[];
}

const namesIn = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder).sort() : []);

/** An FTDI adapter holds a short reply back until its latency timer runs out, after 16 ms unless told otherwise. */
export function latencyTimerNotes(path: string, sysfs = '/sys'): string[] {
  const device = join(sysfs, 'class', 'tty', basename(existsSync(path) ? realpathSync(path) : path), 'device');
  const timerMs = Number(readSysfsAttribute(device, 'latency_timer'));
  const fix = `echo 1 | sudo tee ${join(device, 'latency_timer')}`;
  return timerMs > 2 ? [`Its USB latency timer holds each reply back for up to ${timerMs} ms. Lower it: ${fix}`] : [];
}

/** Opening the port to find out would reset some boards. */
function accessNotes(path: string): string[] {
  try {
    if (process.platform !== 'win32') accessSync(path, constants.R_OK | constants.W_OK);
    return [];
  } catch (error) {
    return [explainOpenFailure(path, error).message];
  }
}

export async function serialPorts(sysfs = '/sys'): Promise<SerialPortFacts[]> {
  const ttys = join(sysfs, 'class', 'tty');
  const usb = existsSync(ttys) ? listSysfsUsbPorts(sysfs) : await listUsbPorts();
  // Linux makes ttyS0 to ttyS31 whatever the board has. One with no UART behind it has the type 0.
  const onBoard = namesIn(ttys)
    .filter((name) => Number(readSysfsAttribute(join(ttys, name), 'type')) > 0)
    .map((name) => ({ path: `/dev/${name}` }));
  return [...usb, ...onBoard].map((port) => ({
    ...port,
    notes: [...accessNotes(port.path), ...latencyTimerNotes(port.path, sysfs)],
  }));
}

export function canInterfaces(sysfs = '/sys'): CanInterfaceFacts[] {
  const folder = join(sysfs, 'class', 'net');
  return namesIn(folder).flatMap((name) => {
    const state = interfaceState(name, folder);
    if (state === 'not-can' || state === 'missing') return [];
    return { name, state, notes: state === 'up' ? [] : [interfaceError(name, state).message] };
  });
}
