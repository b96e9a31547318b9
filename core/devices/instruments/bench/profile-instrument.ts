import { errorMessage, hasCode, RigError, SpecError } from '../../../base/errors';
import { findByName } from '../../../base/nearest';
import type { ProfilePoint, Role } from '../../../files/profiles/profile';
import { under } from '../../../measure/setting';
import type { Signal } from '../../../measure/signal';
import type { Changes, Instrument, InstrumentedDrive, InstrumentHost } from '../../device';
import { ProfileEngine } from '../../profiles/engine';
import { ScpiBus } from '../../profiles/scpi-bus';
import type { RigInstrument } from '../../rig-instrument';

/** The order in which a bench is made safe, once its motors have stopped. */
export const safeOrder = { load: 1, switch: 2, supply: 3, meter: 4 };

/** The entry of the rig's `instruments` that a drive's key names. */
export function findInstrument({ bench, link }: InstrumentedDrive, name: string, role?: Role): RigInstrument {
  return under('instrument', () => {
    if (bench.length === 0) throw new SpecError(`The rig has no "instruments". Describe "${name}" there.`);
    const found = findByName('instrument', name, bench);
    if (role && found.profile.role !== role)
      throw new SpecError(`"${found.name}" is a ${found.profile.role}, not a ${role}.`);
    if (!found.link && !link.simulated)
      throw new SpecError(`"${found.name}" is simulated, so it cannot serve a real drive.`);
    return found;
  });
}

/** The signals of an instrument's profile that are among these. */
export function offeredSignals({ profile }: RigInstrument, wanted: readonly Signal[]): Signal[] {
  return wanted.filter(({ name }) => profile.signals.has(name));
}

/** An entry of the rig's `instruments`, in use. */
export class ProfileInstrument<Changed extends Changes = Changes> implements Instrument {
  protected readonly bus: ScpiBus;
  protected readonly engine: ProfileEngine;

  constructor(
    protected readonly instrument: RigInstrument,
    protected readonly host: InstrumentHost,
  ) {
    const { name, profile, link } = instrument;
    this.bus = new ScpiBus(profile, {
      title: `The ${profile.role === 'switch' ? 'instrument' : profile.role} "${name}" (${link?.address ?? 'simulator'})`,
      clock: host.clock,
      latencyMs: link?.latencyMs ?? 0,
      connect: async (fresh) => (link ? host.open(link, fresh) : host.simulate(instrument)),
      trace: (direction, line) => host.trace(name, direction, line),
      identified: (identity) => this.identified(identity),
    });
    this.engine = new ProfileEngine(profile, this.bus, host.clock);
  }

  read(signal: string): Promise<number> {
    return this.readPoint(this.instrument.profile.signals.get(signal) as ProfilePoint);
  }

  async readPoint(point: ProfilePoint): Promise<number> {
    const { role, lines } = this.instrument.profile;
    if (role === 'meter' && lines.close.length > 0 && !this.changes) await this.record({} as Changed);
    const explain = async (error: unknown): Promise<never> => {
      // An alarm may take the place of a reading. An instrument that is silent is not waited for twice.
      if (hasCode(error, 'unreadable-reply')) await this.requireNoFault();
      throw error;
    };
    // A supply that has tripped still measures what it gives, and is asked for its faults after each scenario.
    if (role === 'supply') return this.engine.read(point).catch(explain);
    const { value, faults } = await this.engine.readWithFaults(point).catch(explain);
    this.throwOnFaults(faults);
    return value;
  }

  async probe(): Promise<string> {
    const identity = await this.bus.identify();
    await this.requireNoFault();
    return this.instrument.profile.state.size > 0 ? `${identity}; it is ${await this.engine.state()}` : identity;
  }

  async makeSafe(endOfRun: boolean): Promise<void> {
    const problems: unknown[] = [];
    for (const step of [...this.stepsToSafety(endOfRun), ...(endOfRun ? [() => this.bus.release()] : [])])
      await step()
        .catch(step)
        .catch((error: unknown) => problems.push(error));
    if (problems.length > 0) throw new RigError(`THE BENCH MAY NOT BE SAFE. ${errorMessage(problems[0])}`);
    if (endOfRun) await this.host.recordChanges();
  }

  close(): void {
    this.bus.close();
  }

  /** Each is tried twice, and one that fails does not keep the next from being tried. */
  protected stepsToSafety(_endOfRun: boolean): (() => Promise<void>)[] {
    return [];
  }

  protected get changes(): Changed | undefined {
    return this.host.changes() as Changed | undefined;
  }

  /** Call before a command. An instrument that is not the right one is left with nothing to undo. */
  protected async record(more: Partial<Changed>): Promise<void> {
    const { changes } = this;
    if (changes && Object.entries(more).every(([key, value]) => Reflect.get(changes, key) === value)) return;
    await this.bus.identify();
    await this.host.recordChanges({ ...this.changes, ...more });
  }

  protected async requireNoFault(): Promise<void> {
    this.throwOnFaults(await this.engine.faults());
  }

  private throwOnFaults(faults: readonly string[]): void {
    if (faults.length > 0) throw this.bus.error(`reports a fault: ${faults.join(', ')}. Clear it at the panel.`);
  }

  private identified(identity: string): void {
    const { name, profile, link, serialNumber } = this.instrument;
    const fields = identity.split(',').map((field) => field.trim());
    // IEEE 488.2 has a 0 where there is no serial number.
    const own = fields.length >= 4 && fields[2] !== '0' ? fields[2] : undefined;
    if (link && own && serialNumber && own !== serialNumber)
      throw this.bus.error(
        `has the serial number ${own}, and the rig file says ${serialNumber}. Nothing was written to it.`,
      );
    this.host.identified({
      name,
      protocol: profile.name,
      link: link?.address ?? 'simulator',
      simulated: !link,
      identity,
      serialNumber: own || serialNumber,
    });
  }
}
