import type { CanFrame } from '../../protocol/can';
import type { Clock } from '../base/clock';
import { background } from '../base/clock';
import { BaseLink } from './base-link';
import type { CanLink } from './link';

class Node extends BaseLink<CanFrame> {
  constructor(protected readonly transmit: (frame: CanFrame) => void) {
    super('simulator');
  }

  onFrame(frame: CanFrame): void {
    this.deliver(frame);
  }

  protected async release(): Promise<void> {}
}

/** A CAN bus in memory. Frames take turns, each for its wire time, and reach every node but their sender. */
export class CanBus {
  private readonly nodes: Node[] = [];
  private readonly queue: { readonly frame: CanFrame; readonly sender: Node }[] = [];
  private freeAtMs = 0;

  constructor(
    private readonly clock: Clock,
    private readonly bitrate = 1_000_000,
  ) {}

  join(): CanLink {
    const sender: Node = new Node((frame) => {
      const nowMs = this.clock.now();
      // Header, checksum and gap, without stuffing bits.
      const bits = (frame.extended ? 67 : 47) + 8 * frame.data.length;
      this.freeAtMs = Math.max(this.freeAtMs, nowMs) + (bits * 1000) / this.bitrate;
      this.clock.after(this.freeAtMs - nowMs, this.arrive, background);
      this.queue.push({ frame: { ...frame, data: new Uint8Array(frame.data) }, sender });
    });
    this.nodes.push(sender);
    return sender;
  }

  private readonly arrive = (): void => {
    const next = this.queue.shift();
    for (const node of this.nodes) if (next && node !== next.sender) node.onFrame(next.frame);
  };
}
