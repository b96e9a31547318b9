import type { Link } from '../link/link';
import type { RigError } from '../measure/failure';
import type { Attachment } from './connection';
import { Guardian } from './guardian';
import type { DriveConfig, HardwareLink, Rig } from './rig';

/** A rig in use. Each real link is opened when it is first needed, and stays open until the rig is closed. */
export class OpenRig {
  private readonly links = new Map<string, Promise<Link<unknown>>>();
  private readonly attachments = new Map<string, Attachment>();
  /** Set when a stop could not be confirmed: nothing more may run. */
  haltedBy: string | undefined;

  private guardian: Guardian | undefined;

  /** `onFault` hears of a failure of the rig that no step would notice. */
  constructor(
    readonly rig: Rig,
    private readonly options: { readonly guarded: boolean; onFault?(error: RigError): void },
  ) {}

  async attach(config: DriveConfig, hardware: HardwareLink): Promise<Attachment> {
    const { name } = config;
    const guardian = this.startGuardian();
    guardian?.know(config);
    const [link] = await Promise.all([this.open(hardware), guardian?.ready]);
    const known = this.attachments.get(name);
    const attachment = known?.link === link ? known : { link };
    this.attachments.set(name, attachment);
    return attachment;
  }

  /** Says whether the guardian has to stop this drive if the process dies now. */
  guard({ name, link }: DriveConfig, order: 'arm' | 'disarm'): void {
    if (!link.simulated) this.guardian?.tell({ order, name });
  }

  /** Closes every link and forgets the devices. The next use opens them again. */
  async close(): Promise<void> {
    const links = [...this.links.values()];
    this.links.clear();
    this.attachments.clear();
    await Promise.allSettled(links.map(async (link) => (await link).close()));
    await this.guardian?.dismiss();
    this.guardian = undefined;
  }

  private startGuardian(): Guardian | undefined {
    if (!this.options.guarded) return undefined;
    this.guardian ??= new Guardian((error) => {
      this.guardian = undefined;
      this.options.onFault?.(error);
    });
    return this.guardian;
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
