import type { Clock } from '../link/clock';
import type { Link } from '../link/link';
import { serialLoopback } from '../link/loopback';
import type { Bench, Device } from '../simulator/device';
import type { DriveConfig, SimulatedLink } from './rig';

const baud = 115_200;

/** Powers a simulated drive on, at the far end of any link. */
export function powerOn(
  { options }: DriveConfig,
  { simulator, ...build }: SimulatedLink,
  link: Link<unknown>,
  bench: Omit<Bench<unknown>, 'send'>,
): Device<unknown> {
  const device = simulator.powerOn({ ...bench, send: (message) => link.send(message) }, { ...build, options });
  link.listen({ message: (message) => device.receive(message) });
  return device;
}

/** The simulated drives of one scenario, each fresh from power-on. */
export class Simulation {
  readonly devices = new Map<string, Device<unknown>>();

  constructor(
    private readonly clock: Clock,
    private readonly seed: number,
  ) {}

  /** Gives the host's end of the link. */
  start(config: DriveConfig, simulated: SimulatedLink): Link<unknown> {
    const { host, device } = serialLoopback(this.clock, baud);
    this.devices.set(
      config.name,
      powerOn(config, simulated, device, { clock: this.clock, seed: this.seed, byteMs: 10_000 / baud }),
    );
    return host;
  }

  close(): void {
    for (const device of this.devices.values()) device.close();
  }
}
