import type { Link } from '../link/link';
import type { RigError } from '../measure/failure';
import type { Attachment } from './connection';
import { Guardian } from './guardian';
import type { DriveConfig, HardwareLink, Rig } from './rig';

/** A link that would not open fails at once for this many times as long as that took, or each scenario would wait again. */
const backOff = 10;

/** A rig in use. Each real link is opened when it is first needed, and stays open until the rig is closed. */
export class OpenRig {
  private readonly links = new Map<string, Promise<Link<unknown>>>();
  private readonly attachments = new Map<string, Attachment>();
  private readonly failures = new Map<string, { readonly error: unknown; readonly untilMs: number }>();
  /** Set when a stop could not be confirmed: nothing more may run. */
  haltedBy: string | undefined;

  private guardian: Guardian | undefined;

  /** `onFault` hears of a failure of the rig that no step would notice. `inherited` is a dead run's memory of each drive. */
  constructor(
    readonly rig: Rig,
    private readonly options: {
      readonly guarded: boolean;
      readonly inherited?: ReadonlyMap<string, object>;
      onFault?(error: RigError): void;
    },
  ) {}

  /** `insist` is for a stop: it tries a link that has just failed to open, and waits for no new guardian. */
  async attach(config: DriveConfig, hardware: HardwareLink, { insist = false } = {}): Promise<Attachment> {
    const { name } = config;
    const failure = this.failures.get(hardware.address);
    if (failure && !insist && performance.now() < failure.untilMs) throw failure.error;
    const guardian = insist ? undefined : this.startGuardian();
    guardian?.know(config);
    const [link] = await Promise.all([this.open(hardware), guardian?.ready]);
    const known = this.attachments.get(name);
    const attachment = known?.link === link ? known : { link, inherited: this.options.inherited?.get(name) };
    this.attachments.set(name, attachment);
    return attachment;
  }

  /** Says whether the guardian has to stop this drive, or to switch it on again, if the process dies now. */
  guard({ name, link }: DriveConfig, order: 'arm' | 'disarm' | 'beginCycle' | 'endCycle'): void {
    if (!link.simulated) this.guardian?.[order](name);
  }

  /** Passes on to the guardian what the driver has learnt and a stop depends on, such as a changed id. */
  bequeath({ name, link, protocol }: DriveConfig, memory: object = {}): void {
    if (link.simulated) return;
    const needed = Object.entries(memory).filter(([key]) => protocol.neededToStop?.includes(key));
    this.guardian?.remind(name, Object.fromEntries(needed));
  }

  /** Closes every link and forgets the devices. The next use opens them again. */
  async close(): Promise<void> {
    const links = [...this.links.values()];
    this.links.clear();
    this.attachments.clear();
    this.failures.clear();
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

  /** A link that no drive is on, such as a tachometer's, needs no more than this. */
  open({ type, address, settings }: HardwareLink): Promise<Link<unknown>> {
    const known = this.links.get(address);
    if (known) return known;
    const startMs = performance.now();
    const opening = type.open(settings);
    const forget = (): unknown => this.links.get(address) === opening && this.links.delete(address);
    this.links.set(address, opening);
    opening.then(
      (link) => {
        this.failures.delete(address);
        link.listen({ message: () => {}, lost: () => forget() && void link.close() });
      },
      (error: unknown) => {
        forget();
        this.failures.set(address, { error, untilMs: startMs + (performance.now() - startMs) * backOff });
      },
    );
    return opening;
  }
}
