import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, RigError } from '../base/errors';
import type { ByteLink } from './link';
import { PolledSerialLink, type Port, ThreadedSerialLink } from './serial-link';

export interface SerialOptions {
  readonly path: string;
  readonly baud: number;
  /** Opening a port raises DTR, which resets some boards. What they send during this time is dropped. */
  readonly settleMs?: number;
}

const examples = 'Ports are named like /dev/ttyUSB0, /dev/ttyACM0, /dev/tty.usbserial-1410 or COM3.';

/** The binding gives no error codes, only the system's message. Windows says "Access denied" for a busy port. */
const causes: readonly (readonly [RegExp, string])[] = [
  [
    /No such (file|device)|Not a directory|(File|Path) not found|error code 3$/i,
    `it does not exist. Check that the adapter is plugged in and that the name is right. ${examples}`,
  ],
  [
    /Cannot lock port|busy|Access denied/i,
    'it is busy. Close the program that has it open, such as a serial terminal or another run.',
  ],
  [
    /Permission denied|not permitted/i,
    'permission is denied. Join the group that owns it (on most Linux systems: sudo usermod -aG dialout $USER), then log in again.',
  ],
  [/Inappropriate ioctl|Not a tty|Is a directory|not supported by device/i, `it is not a serial port. ${examples}`],
  [/Input\/output error/i, 'no working device is behind it. Check the name, or plug the adapter in again.'],
  [/baud|SetCommState/i, 'it does not take this baud rate. Choose one that the adapter supports, such as 115200.'],
];

export function explainOpenFailure(path: string, error: unknown): RigError {
  const message = errorMessage(error).replace(/^Error:? /, '');
  const withoutPath = message.replace(/, cannot open .*|^Opening .*?: /s, '');
  const cause = causes.find(([pattern]) => pattern.test(withoutPath))?.[1];
  const reason = cause ?? `${message}. Check the port's name and the adapter.`;
  return new RigError(`Cannot open the serial port ${path}: ${reason}`, { cause: error });
}

async function loadBinding(): Promise<{ open(options: { path: string; baudRate: number }): Promise<Port> }> {
  try {
    // The package's entry would also load a dozen parsers and a mock.
    return (await import('serialport/dist/serialport')).SerialPort.binding;
  } catch (error) {
    const [reason] = errorMessage(error).split('\n');
    const fix = 'Install drivespec again on this machine, or reach the port over TCP.';
    throw new RigError(`The serialport package does not load here (${reason}). ${fix}`, { cause: error });
  }
}

/** Opens a port as 8N1 with no flow control, locks it, and drops whatever it had received before. */
export async function openSerial({ path, baud, settleMs = 0 }: SerialOptions): Promise<ByteLink> {
  const binding = await loadBinding();
  let port: Port | undefined;
  try {
    port = await binding.open({ path, baudRate: baud });
    if (settleMs > 0) await sleep(settleMs);
    await port.flush();
    return 'poller' in port ? new PolledSerialLink(path, port) : new ThreadedSerialLink(path, port);
  } catch (error) {
    await port?.close().catch(() => undefined);
    throw explainOpenFailure(path, error);
  }
}
