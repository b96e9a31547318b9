import type { Clock } from '../../base/clock';
import type { RigInstrument } from '../../devices/rig-instrument';
import { CanBus } from '../../link/can-bus';
import type { FaultyLink } from '../../link/faulty-link';
import type { Link } from '../../link/link';
import { loopback, serialLoopback } from '../../link/loopback';
import { Plant } from '../../simulator/bench/plant';
import type { Bench } from '../../simulator/simulator';
import type { SimulatedLink } from '../config/link-config';
import { withFaults } from '../config/link-faults';
import { type DriveConfig, drivesOnBus } from '../config/rig';

const baud = 115_200;

/** A simulated bus or serial line: the host's end, and an end for each drive. */
interface Wire {
  readonly host: Link<unknown>;
  readonly byteMs?: number;
  join(): Link<unknown>;
}

function createWire(clock: Clock, carries: 'bytes' | 'can'): Wire {
  if (carries === 'can') {
    const bus = new CanBus(clock);
    return { host: bus.join(), join: () => bus.join() };
  }
  const { host, device } = serialLoopback(clock, baud);
  return { host, join: () => device, byteMs: 10_000 / baud };
}

/** Powers a simulated drive on, at the far end of any link. */
export function powerOn(
  { options, link: simulated, instrumentedMotor }: DriveConfig,
  link: Link<unknown>,
  bench: Omit<Bench<unknown>, 'send'>,
): Plant {
  const { simulator, ...build } = simulated as SimulatedLink;
  const plant = new Plant(
    bench.clock,
    instrumentedMotor,
    (message) => link.send(message),
    (send) => simulator.powerOn({ ...bench, send }, { ...build, options }),
  );
  link.listen({ message: (message) => plant.receive(message) });
  return plant;
}

/** The simulated drives of one scenario, each fresh from power-on. */
export class Simulation {
  private readonly plants = new Map<string, Plant>();
  private readonly instrumentLinks = new Map<string, Link<unknown>>();
  /** Each drive's link as its driver has it, faults included. */
  readonly links = new Map<string, FaultyLink<unknown>>();
  private readonly wires = new Map<string, Wire>();

  /** `drives` gives every drive that the scenario may use, as it is to be built. */
  constructor(
    private readonly clock: Clock,
    private readonly seed: number,
    private readonly drives: () => readonly DriveConfig[],
  ) {}

  /** Powers the drive on, with all others on its bus, and gives the host's end of the link. */
  start(config: DriveConfig, remark?: (text: string) => void): Link<unknown> {
    const options = {
      clock: this.clock,
      seed: this.seed + (config.busId ?? 1) - 1,
      sends: 'requests',
      remark,
    } as const;
    const link = withFaults(this.wire(config), config.link as SimulatedLink, options);
    this.links.set(config.name, link);
    return link;
  }

  /** Powers the drive on, if it is not yet. */
  plant(config: DriveConfig): Plant {
    if (!this.plants.has(config.name)) this.wire(config);
    return this.plants.get(config.name) as Plant;
  }

  /** The host's end of the link to a simulated instrument, on which bytes take no time. */
  instrumentLink(instrument: RigInstrument): Link<unknown> {
    const known = this.instrumentLinks.get(instrument.name);
    if (known) return known;
    const { host, device } = loopback<unknown>(this.clock, () => 0);
    // Loaded on first use, since few scenarios use an instrument.
    const { simulateInstrument }: typeof import('./simulated-bench') = require('./simulated-bench');
    simulateInstrument([instrument], device, this.drives(), (drive) => this.plant(drive));
    this.instrumentLinks.set(instrument.name, host);
    return host;
  }

  /** Ends the link faults that the scenario has set. */
  recover(): void {
    for (const link of this.links.values()) link.recover();
  }

  private wire(config: DriveConfig): Link<unknown> {
    const members = drivesOnBus(config, this.drives());
    const wire =
      members.map(({ name }) => this.wires.get(name)).find(Boolean) ?? createWire(this.clock, config.family.carries);
    for (const member of members.filter(({ name }) => !this.wires.has(name))) {
      this.wires.set(member.name, wire);
      this.plugIn(member, wire.join(), wire.byteMs);
    }
    return wire.host;
  }

  close(): void {
    for (const plant of this.plants.values()) plant.close();
  }

  private plugIn(config: DriveConfig, link: Link<unknown>, byteMs?: number): void {
    const { clock, seed } = this;
    this.plants.set(config.name, powerOn(config, link, { clock, seed: seed + (config.busId ?? 1) - 1, byteMs }));
  }
}
