import { setTimeout as sleep } from 'node:timers/promises';
import type { CanFrame } from '../../protocol/can';
import { bell, bitrateCommands, formatSlcanFrame, parseSlcanFrame, SlcanLineReader } from '../../protocol/slcan';
import { RigError, SpecError } from '../base/errors';
import { BaseLink, succeedsWithin } from './base-link';
import type { ByteLink, CanLink } from './link';

export interface SlcanOptions {
  readonly bitrate: number;
  readonly latencyMs: number;
}

/** How long an adapter gets for its set-up commands, beyond the link's latency. */
const replyTimeoutMs = 150;
/** Closing the channel drops the frames that the adapter has not yet put on the bus. */
const lastFramesMs = 20;

const isVersion = (line: string): boolean => /^V[\dA-F]{4}$/i.test(line);

/** Either end of a serial line that speaks SLCAN. It owns the port. */
export abstract class SlcanEndpoint extends BaseLink<CanFrame> {
  constructor(protected readonly port: ByteLink) {
    super(port.name);
    const reader = new SlcanLineReader();
    port.listen({
      message: (bytes) => {
        for (const line of reader.push(bytes)) this.onLine(line);
      },
      lost: (error) => this.markLost(error),
    });
  }

  protected abstract onLine(line: string): void;

  protected write(text: string): void {
    this.port.send(Buffer.from(text, 'latin1'));
  }

  /** For text that does not matter once the port is lost or closed. */
  protected writeIfOpen(text: string): void {
    try {
      this.write(text);
    } catch (error) {
      if (!(error instanceof RigError)) throw error;
    }
  }
}

class SlcanHost extends SlcanEndpoint {
  private onSetUpLine: ((line: string) => void) | undefined;

  async setUp({ bitrate, latencyMs }: SlcanOptions): Promise<void> {
    const command = bitrateCommands.get(bitrate);
    if (!command) throw new SpecError(`SLCAN has no bit rate of ${bitrate}.`);
    const waitMs = replyTimeoutMs + latencyMs;
    // The empty line ends whatever another program left unfinished. It may be refused, as may C on a closed channel.
    const firstReplies = await this.query('\rC\rV\r', waitMs);
    if (firstReplies.includes('V')) {
      throw new RigError(
        `The port ${this.name} echoes what is sent, so requests would pass for replies. Check that it is an SLCAN adapter, and turn its echo off.`,
      );
    }
    // The answer to V shows that all before it is done. An adapter that does not know V must not be asked again.
    const replies = await this.query(`${command}\rO\r${firstReplies.some(isVersion) ? 'V\r' : ''}`, waitMs);
    if (replies.includes(bell)) {
      throw new RigError(
        `The SLCAN adapter on ${this.name} refused to open its channel at ${bitrate} bit/s. Check that it supports this bitrate, or plug it in again.`,
      );
    }
    this.onSetUpLine = undefined;
  }

  /** The adapter's replies, up to its version. A CANable acknowledges nothing, so silence is not an error. */
  private async query(commands: string, waitMs: number): Promise<string[]> {
    const lines: string[] = [];
    const version = new Promise<void>((resolve) => {
      this.onSetUpLine = (line) => {
        lines.push(line);
        if (isVersion(line)) resolve();
      };
    });
    this.write(commands);
    await succeedsWithin(waitMs, version);
    return lines;
  }

  protected onLine(line: string): void {
    const frame = parseSlcanFrame(line);
    if (frame) this.deliver(frame);
    else if (this.onSetUpLine) this.onSetUpLine(line);
    else if (line === bell) {
      this.reportSendFailure(
        new RigError(
          `The SLCAN adapter on ${this.name} refused a frame (BEL). Its queue fills when nothing on the bus acknowledges: check the drive's power, the wiring, the termination and the bitrate.`,
        ),
      );
    }
  }

  protected transmit(frame: CanFrame): void {
    this.write(`${formatSlcanFrame(frame)}\r`);
  }

  protected async release(drain: boolean): Promise<void> {
    if (drain) {
      await sleep(lastFramesMs);
      this.writeIfOpen('C\r');
    }
    await this.port.close();
  }
}

/** Sets up the SLCAN adapter at the far end of `port`, and joins its bus. */
export async function openSlcan(port: ByteLink, options: SlcanOptions): Promise<CanLink> {
  const host = new SlcanHost(port);
  try {
    await host.setUp(options);
    return host;
  } catch (error) {
    await host.close();
    throw error;
  }
}
