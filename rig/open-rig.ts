import type { Link } from '../link/link';
import type { Attachment } from './connection';
import type { DriveConfig, HardwareLink, Rig } from './rig';

/** A rig in use. Each real link is opened when it is first needed, and stays open until the rig is closed. */
export class OpenRig {
  private readonly links = new Map<string, Promise<Link<unknown>>>();
  private readonly attachments = new Map<string, Attachment>();
  /** Set when a stop could not be confirmed: nothing more may run. */
  haltedBy: string | undefined;

  constructor(readonly rig: Rig) {}

  async attach({ name }: DriveConfig, hardware: HardwareLink): Promise<Attachment> {
    const link = await this.open(hardware);
    const known = this.attachments.get(name);
    const attachment = known?.link === link ? known : { link };
    this.attachments.set(name, attachment);
    return attachment;
  }

  /** Closes every link and forgets the devices. The next use opens them again. */
  async close(): Promise<void> {
    const links = [...this.links.values()];
    this.links.clear();
    this.attachments.clear();
    await Promise.allSettled(links.map(async (link) => (await link).close()));
  }

  private open({ type, address, settings }: HardwareLink): Promise<Link<unknown>> {
    const known = this.links.get(address);
    if (known) return known;
    const opening = type.open(settings);
    const forget = (): unknown => this.links.get(address) === opening && this.links.delete(address);
    this.links.set(address, opening);
    opening.then((link) => link.listen({ message: () => {}, lost: () => forget() && void link.close() }), forget);
    return opening;
  }
}
