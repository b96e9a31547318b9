import { Timeline } from '../../core/base/clock';
import { RigError } from '../../core/base/errors';
import type { ByteLink, Link } from '../../core/link/link';
import type { SimulatedLink } from '../../core/rig/config/link-config';
import { withFaults } from '../../core/rig/config/link-faults';
import type { DriveConfig } from '../../core/rig/config/rig';
import { powerOn } from '../../core/rig/session/simulation';
import type { Plant } from '../../core/simulator/bench/plant';
import { serveSprocket } from './tachometer-server';

/** Simulated devices on real links, in real time. When one link is lost, they all end. */
export class SimulatorHost {
  /** Resolves after `close`, and rejects if a link is lost. */
  readonly ended: Promise<void>;
  private readonly clock = new Timeline('real');
  private readonly toClose: (() => unknown)[] = [];
  private isOpen = true;
  private settle: (error?: RigError) => void = () => {};

  /** `warn` is told of replies that did not go out. */
  constructor(
    private readonly seed: number,
    private readonly warn: (error: RigError) => void,
  ) {
    this.ended = new Promise((resolve, reject) => {
      this.settle = (error) => (error ? reject(error) : resolve());
    });
  }

  /** Gives the link with a `send` that never throws: a reply may fall due just as the link goes. */
  async open(openLink: () => Promise<Link<unknown>>): Promise<Link<unknown>> {
    const link = this.watch(await openLink());
    return {
      name: link.name,
      listen: (listener) => link.listen(listener),
      close: () => link.close(),
      send: (message) => {
        try {
          if (this.isOpen) link.send(message);
        } catch (error) {
          if (!(error instanceof RigError)) throw error;
          if (this.isOpen) this.warn(error);
        }
      },
    };
  }

  /** Drives that share a link. It has the faults of the first. */
  powerOn(drives: readonly DriveConfig[], link: Link<unknown>): Plant[] {
    const { clock, seed } = this;
    const faulty = withFaults(link, drives[0]?.link as SimulatedLink, { clock, seed, sends: 'replies' });
    faulty.listen({ message: () => {}, lost: (error) => void this.end(error) });
    const plants = drives.map((one) => powerOn(one, faulty, { clock, seed: seed + (one.busId ?? 1) - 1 }));
    this.toClose.push(() => faulty.close(), ...plants.map((plant) => () => plant.close()));
    return plants;
  }

  mountSprocket(link: Link<unknown>, drive: DriveConfig, plant: Plant): void {
    this.toClose.push(serveSprocket(link as ByteLink, drive, plant.drive, { clock: this.clock, seed: this.seed }));
  }

  /** Closes the link with the rest, and ends if it is lost. */
  watch(link: Link<unknown>): Link<unknown> {
    this.toClose.push(() => link.close());
    link.listen({ message: () => {}, sendFailed: this.warn, lost: (error) => void this.end(error) });
    return link;
  }

  readonly close = (): Promise<void> => this.end();

  private async end(error?: RigError): Promise<void> {
    if (!this.isOpen) return;
    this.isOpen = false;
    await Promise.all(this.toClose.reverse().map((close) => close()));
    this.settle(error);
  }
}
