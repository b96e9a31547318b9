import { RevocableClock, Timeline } from '../../base/clock';
import { type RigError, SpecError } from '../../base/errors';
import { once } from '../../base/once';
import { createStateStore } from '../../base/state-store';
import type { Effect } from '../../devices/port';
import { Trace } from '../../link/trace';
import type { DriveConfig } from '../config/rig';
import { permitOnBus } from '../safety/interlock';
import type { AttachedDevice } from './attached-device';
import { Connection } from './connection';
import { StopError, type TeardownOptions } from './drive-teardown';
import { Instruments } from './instruments';
import type { OpenRig } from './open-rig';
import { bootTimeMs, powerCycle } from './power-cycle';
import { Simulation } from './simulation';

/** A simulator's version is asked for once a run, after a scenario, so that asking cannot change what a seed gives. */
const simulatedIdentities = new WeakMap<DriveConfig, AttachedDevice['identity']>();

/** One error serves every scenario, since few ever throw it and its stack trace is slow to take. */
export const scenarioOver = once(
  () => new SpecError('The scenario is over, and its drive can no longer be used.', { code: 'scenario-over' }),
);

/** One scenario's use of a rig: its clock, its trace, and the drives that it has connected to. */
export class Session {
  private readonly timeline = new Timeline('virtual');
  /** The steps' clock, which stops when teardown starts. */
  readonly clock = new RevocableClock(this.timeline);
  readonly trace = new Trace(this.timeline);
  readonly connections = new Map<string, Connection>();
  readonly simulation: Simulation;
  readonly instruments: Instruments;
  /** Live state that sentences and instruments share for one scenario. */
  readonly state = createStateStore();
  /** The line of the trace at which teardown began. */
  teardownFrom: number | undefined;
  private closing: Promise<RigError[]> | undefined;
  private over: Error | undefined;

  constructor(
    private readonly rig: OpenRig,
    readonly seed: number,
    private readonly drives: () => readonly DriveConfig[],
    private readonly fail: (error: unknown) => void,
    private readonly recordCause: (cause: Error) => void = () => {},
  ) {
    this.simulation = new Simulation(this.timeline, seed, drives);
    this.instruments = new Instruments(this, rig.forInstruments(this.timeline), this.timeline);
  }

  /** Opens the link and, on hardware, makes first contact. */
  async connect(config: DriveConfig): Promise<Connection> {
    const isJustOn = await this.instruments.prepare(config);
    if (isJustOn) await this.clock.sleep(bootTimeMs(config));
    const connection = await this.attach(config);
    if (!config.link.simulated) await connection.identify();
    return connection;
  }

  /** Opens the link and sends nothing. */
  async attach(config: DriveConfig): Promise<Connection> {
    if (this.over) throw this.over;
    const known = this.connections.get(config.name);
    if (known) return known;
    const { link } = config;
    if (!link.simulated) this.timeline.useRealTime();
    const device = link.simulated
      ? {
          link: this.simulation.start(config, (text) => this.trace.remark(config.name, text)),
          identity: simulatedIdentities.get(config),
        }
      : await this.rig.attach(config, link);
    // A second connection to one drive would be left out of the teardown.
    if (this.over || this.connections.has(config.name)) return this.attach(config);
    const connection = new Connection(config, device, {
      clock: this.timeline,
      trace: this.trace,
      fail: this.fail,
      recordCause: this.recordCause,
      rig: this.rig,
      permitOther: (effect) => this.permitOther(config, effect),
      instruments: this.instruments,
      session: this,
    });
    this.connections.set(config.name, connection);
    return connection;
  }

  /** Stops a simulator's time while a person is waited for. Returns the function that lets it go on. */
  holdTime(): () => void {
    return this.timeline.hold();
  }

  powerCycle(connection: Connection): Promise<void> {
    return powerCycle(this, connection);
  }

  /** Stops the steps from sending anything more, then makes every drive safe, side by side. Gives what went wrong. */
  close(options: TeardownOptions = {}): Promise<RigError[]> {
    this.closing ??= this.tearDown(options);
    return this.closing;
  }

  /** Passes the interlock of the drive on the bus that the effect reaches, and connects to it. */
  async permitOther(sender: DriveConfig, effect: Effect): Promise<void> {
    const reached = permitOnBus(sender, this.drives(), effect);
    if (reached) (await this.connect(reached)).permit(effect);
  }

  private async tearDown(options: TeardownOptions): Promise<RigError[]> {
    const connections = [...this.connections.values()];
    this.over = scenarioOver();
    this.clock.revoke(this.over);
    this.instruments.close();
    for (const connection of connections) connection.revoke(this.over);
    this.simulation.recover();
    this.teardownFrom = this.trace.endPart();
    const outcomes = await Promise.all(connections.map((connection) => connection.teardown.run(options)));
    const unsafe = options.stopUntouched ? [] : await this.instruments.makeSafe(false);
    const errors = [
      ...outcomes.filter((error) => error !== undefined),
      ...unsafe.map(({ message }) => new StopError(message)),
    ];
    this.rig.haltedBy ??= errors.find((error) => error instanceof StopError)?.message;
    this.trace.close();
    for (const connection of connections.filter(({ config }) => config.link.simulated))
      await this.identifySimulator(connection);
    this.simulation.close();
    this.timeline.clear();
    return errors;
  }

  private async identifySimulator(connection: Connection): Promise<void> {
    if (connection.device.identity) return;
    await connection.teardown.withDriver((driver) => connection.identify(driver)).catch(() => {});
    simulatedIdentities.set(connection.config, connection.device.identity);
  }
}
