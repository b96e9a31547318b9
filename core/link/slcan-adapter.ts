import type { CanFrame } from '../../protocol/can';
import { bell, formatSlcanFrame, parseSlcanFrame } from '../../protocol/slcan';
import { SlcanEndpoint } from './slcan';

interface State {
  readonly channel: 'open' | 'listening' | 'closed';
  readonly timestamps: boolean;
}

/** Unlike a real adapter it takes each command in any state, so that a host that was killed can come back. */
const commands: readonly { readonly line: RegExp; readonly answer?: string; readonly sets?: Partial<State> }[] = [
  { line: /^O$/, sets: { channel: 'open' } },
  { line: /^L$/, sets: { channel: 'listening' } },
  { line: /^C$/, sets: { channel: 'closed' } },
  { line: /^Z0$/, sets: { timestamps: false } },
  { line: /^Z1$/, sets: { timestamps: true } },
  { line: /^V$/, answer: 'V1013' },
  { line: /^N$/, answer: 'NSIM1' },
  { line: /^F$/, answer: 'F00' },
  // Bit timing, filters, retransmission and the empty line change nothing on a simulated bus.
  { line: /^(S\d|s[\dA-Fa-f]{4,6}|[Mm][\dA-Fa-f]{8}|M0|[AX][01]|)$/ },
];

/** Emulates an SLCAN adapter for the host at the far end of a port. As a link, it is the bus behind that adapter. */
export class SlcanAdapter extends SlcanEndpoint {
  /** Open from the start, for a host that sent its set-up before anything listened. */
  private state: State = { channel: 'open', timestamps: false };

  protected onLine(line: string): void {
    if (line === bell) return;
    const frame = parseSlcanFrame(line);
    if (frame && this.state.channel === 'open') {
      this.writeIfOpen(frame.extended ? 'Z\r' : 'z\r');
      this.deliver(frame);
      return;
    }
    const command = commands.find((row) => row.line.test(line));
    this.state = { ...this.state, ...command?.sets };
    this.writeIfOpen(command ? `${command.answer ?? ''}\r` : bell);
  }

  protected transmit(frame: CanFrame): void {
    const { channel, timestamps } = this.state;
    const stamp = timestamps ? (Date.now() % 60_000).toString(16).toUpperCase().padStart(4, '0') : '';
    if (channel !== 'closed') this.write(`${formatSlcanFrame(frame)}${stamp}\r`);
  }

  protected release(): Promise<void> {
    return this.port.close();
  }
}
