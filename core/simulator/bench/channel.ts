import {
  type Assignment,
  findSetPoint,
  fromRaw,
  listAssignments,
  type Profile,
  type ProfilePoint,
  type RawValue,
  toRaw,
} from '../../files/profiles/profile';
import type { Plant, SupplySettings } from './plant';

/** What one channel of a simulated instrument is connected to. */
export interface Wiring {
  /** The drives that it feeds, loads or measures. */
  readonly plants: readonly Plant[];
  /** What a supply is set to at first. */
  readonly supply: SupplySettings;
  /** The points that are switches or inputs, by name. `terminal` is the plant's name for one. */
  readonly terminals: ReadonlyMap<
    string,
    { readonly plant: Plant; readonly terminal: string; readonly invert: boolean }
  >;
}

/** One channel of a simulated instrument. It does what its profile says that each command does, on any bus. */
export class SimulatedChannel {
  private readonly values = new Map<ProfilePoint, RawValue>();
  private readonly supply: SupplySettings;

  constructor(
    readonly profile: Profile,
    private readonly wiring: Wiring,
  ) {
    this.supply = { ...wiring.supply };
    for (const [name, { invert }] of wiring.terminals)
      this.values.set(profile.points.get(name) as ProfilePoint, Number(invert));
    if (profile.role !== 'supply') return;
    const { voltageV, currentLimitA, on } = this.supply;
    const commands = { setVoltage: voltageV, setCurrentLimit: currentLimitA, [on ? 'on' : 'off']: 0 };
    for (const [name, argument] of Object.entries(commands)) {
      for (const { point, value } of listAssignments(profile.commands.get(name)))
        this.values.set(point, value ?? toRaw(point, argument));
    }
    this.carryOut(on ? 'on' : 'off', 0);
  }

  /** A command takes effect with the last point that it sets. With no `value`, the point has none. */
  write(point: ProfilePoint, value: RawValue | undefined): void {
    if (value !== undefined) this.values.set(point, value);
    const wired = this.wiring.terminals.get(point.name);
    wired?.plant.setSwitch(wired.terminal, (value === 1) !== wired.invert);
    for (const [name, actions] of this.profile.commands) {
      const assignments = listAssignments(actions);
      const isMet = (one: Assignment): boolean =>
        one.value === undefined || one.value === (this.values.get(one.point) ?? one.value);
      if (!assignments.some((one) => one.point === point && (one.value === undefined || one === assignments.at(-1))))
        continue;
      const setPoint = findSetPoint(this.profile, name);
      if (assignments.every(isMet))
        this.carryOut(name, setPoint ? fromRaw(setPoint, Number(this.values.get(setPoint) ?? 0)) : 0);
    }
  }

  async read(point: ProfilePoint): Promise<RawValue> {
    const { plants, terminals } = this.wiring;
    const wired = terminals.get(point.name);
    if (wired && !point.write) return Number(wired.plant.isInputOn(wired.terminal) !== wired.invert);
    const { kind } = point.unit;
    if (point.write || kind === 'number') return this.values.get(point) ?? 0;
    if (plants.length === 0 && kind === 'voltage' && this.supply.on) return toRaw(point, this.supply.voltageV);
    const adds = kind === 'current' || kind === 'power';
    const readings = await Promise.all(plants.slice(0, adds ? undefined : 1).map((plant) => plant.measure(kind)));
    return toRaw(
      point,
      readings.reduce((sum, one) => sum + one, 0),
    );
  }

  private carryOut(command: string, argument: number): void {
    const { supply, profile, wiring } = this;
    if (profile.role === 'load') {
      for (const plant of wiring.plants)
        plant.setLoad(command === 'setTorque' ? argument : 0, command === 'setSpeed' ? argument : undefined);
      return;
    }
    if (command === 'setVoltage') supply.voltageV = argument;
    else if (command === 'setCurrentLimit') supply.currentLimitA = argument;
    else {
      supply.on = command === 'on';
      // The state may be read from other points than those that switch it.
      for (const { point, values, negated } of profile.state.get(command) ?? [])
        this.values.set(point, negated ? Number(values.includes(0)) : (values[0] as RawValue));
    }
    for (const plant of wiring.plants) plant.setSupply(supply);
  }
}
