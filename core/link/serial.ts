import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, RigError } from '../base/errors';
import type { ByteLink } from './link';
import { PolledSerialLink, type Port, ThreadedSerialLink } from './serial-link';

export interface SerialOptions {
  readonly path: string;
  readonly baud: number;
  /** 8N1 unless given. */
  readonly dataBits?: number;
  readonly parity?: 'none' | 'even' | 'odd';
  readonly stopBits?: number;
  /** Whether the line is asserted. With neither given, both stay as opening the port leaves them. */
  readonly rts?: boolean;
  readonly dtr?: boolean;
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
  [
    /baud|SetCommState/i,
    'it does not take this baud rate. Choose one that the adapter supports, such as 115200, and check dataBits, parity and stopBits.',
  ],
];

export function explainOpenFailure(path: string, error: unknown): RigError {
  const message = errorMessage(error).replace(/^Error:? /, '');
  const withoutPath = message.replace(/, cannot open .*|^Opening .*?: /s, '');
  const cause = causes.find(([pattern]) => pattern.test(withoutPath))?.[1];
  const reason = cause ?? `${message}. Check the port's name and the adapter.`;
  return new RigError(`Cannot open the serial port ${path}: ${reason}`, { cause: error });
}

async function loadBinding(): Promise<{ open(options: object): Promise<Port> }> {
  try {
    // The package's entry would also load a dozen parsers and a mock.
    return (await import('serialport/dist/serialport')).SerialPort.binding;
  } catch (error) {
    const [reason] = errorMessage(error).split('\n');
    const fix = 'Install drivespec again on this machine, or reach the port over TCP.';
    throw new RigError(`The serialport package does not load here (${reason}). ${fix}`, { cause: error });
  }
}

/** The binding sets both lines at once and clears one that is left out, so that one is given the level it has after opening. */
export async function setModemLines(port: Pick<Port, 'set'>, { path, rts, dtr }: SerialOptions): Promise<void> {
  if ((rts ?? dtr) === undefined) return;
  await port.set({ rts: rts ?? process.platform !== 'win32', dtr: dtr ?? true }).catch((cause: unknown) => {
    const fix = 'A pseudo-terminal has no such lines. Leave rts and dtr out, or use another adapter.';
    throw new RigError(
      `The serial port ${path} refuses to set RTS and DTR (${errorMessage(cause).replace(/^Error:? /, '')}). ${fix}`,
      { cause },
    );
  });
}

/** Opens a port with no flow control, locks it, and drops whatever it had received before. */
export async function openSerial(options: SerialOptions): Promise<ByteLink> {
  const { path, baud, dataBits = 8, parity = 'none', stopBits = 1, dtr, settleMs = 0 } = options;
  const binding = await loadBinding();
  // On Windows this keeps DTR from rising as the port opens. Elsewhere nothing can, and it only concerns closing.
  const hupcl = !(process.platform === 'win32' && dtr === false);
  let port: Port | undefined;
  try {
    port = await binding.open({ path, baudRate: baud, dataBits, parity, stopBits, hupcl });
    await setModemLines(port, options);
    if (settleMs > 0) await sleep(settleMs);
    await port.flush();
    return 'poller' in port ? new PolledSerialLink(path, port) : new ThreadedSerialLink(path, port);
  } catch (error) {
    await port?.close().catch(() => undefined);
    throw error instanceof RigError ? error : explainOpenFailure(path, error);
  }
}
