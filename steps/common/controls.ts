// What a spec can set, ramp and sweep.

import { WrongValue } from '../../core/base/errors';
import type { Capabilities } from '../../core/devices/device';
import type { LoadConfig } from '../../core/devices/instruments/bench/load';
import type { SupplyConfig } from '../../core/devices/instruments/bench/supply';
import { permitSetting } from '../../core/devices/rig-instrument';
import { formatAs, parseAs, parseQuantity } from '../../core/measure/quantity';
import { signals } from '../../core/measure/signal';
import { type Kind, trimFloatNoise } from '../../core/measure/unit';
import { findCapable } from '../../core/rig/config/instruments';
import type { Parameter } from '../../support/language/sentence';
import { expectedRpm } from '../../support/scenario/motor-command';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { alternatives } from './parameters';

export interface Control {
  readonly name: 'supply' | 'load' | 'speed';
  readonly kind: Kind;

  /** Passes the interlock. Throws a Skip if the rig lacks the equipment. */
  plan(plan: Plan, value: number): void;
  /** Where the steps so far have left it, as far as their text shows. */
  planned(plan: Plan): number;
  /** For a ramp that ends at `to`: where it is now, and the function that moves it. */
  take(scenario: Scenario, to: number): Promise<{ readonly from: number; set(value: number): Promise<void> }>;
  /** Sets it, and returns once that has had its effect, as far as the rig can tell. */
  apply(scenario: Scenario, value: number): Promise<void>;
  /** Throws a RigError if the instrument is not doing what it was last set to. */
  confirm?(scenario: Scenario): Promise<void>;
}

export const requireSupply = (plan: Plan): SupplyConfig =>
  (findCapable(plan.drive, 'supply') as SupplyConfig | undefined) ?? plan.lacks('a supply');
export const requireLoad = (plan: Plan): LoadConfig =>
  (findCapable(plan.drive, 'load') as LoadConfig | undefined) ?? plan.lacks('a load');

export const getSupply = ({ session, plan }: Scenario): Capabilities['supply'] =>
  session.instruments.withCapability(plan.drive, 'supply');

/** By the instrument's id. */
const plannedLevels = (): Map<unknown, number> => new Map();
const loadsInUse = (): Set<Capabilities['load']> => new Set();

/** Each load is confirmed once more after the last step. */
export function getLoad(scenario: Scenario): Capabilities['load'] {
  const load = scenario.session.instruments.withCapability(scenario.plan.drive, 'load');
  const inUse = scenario.session.state(loadsInUse);
  if (inUse.has(load)) return load;
  inUse.add(load);
  scenario.beforeEnd(() => load.awaitTorque());
  scenario.afterEnd(() => load.error && scenario.blameRig(load.error));
  return load;
}

function requireNotNegative(kind: Kind, value: number): void {
  if (value < 0)
    throw new WrongValue(`${formatAs(kind, value)} is out of range: it must be at least ${formatAs(kind, 0)}.`);
}

export const supplyControl: Control = {
  name: 'supply',
  kind: 'voltage',

  plan(plan, voltageV) {
    requireNotNegative('voltage', voltageV);
    permitSetting(requireSupply(plan).uses.instrument, 'voltage', voltageV);
    plan.state(plannedLevels).set(requireSupply(plan).id, voltageV);
  },
  planned: (plan) => plan.state(plannedLevels).get(requireSupply(plan).id) ?? requireSupply(plan).settings.voltage,
  async take(scenario) {
    const supply = getSupply(scenario);
    return { from: supply.voltageV, set: (voltageV) => supply.setVoltage(voltageV) };
  },
  async apply(scenario, voltageV) {
    await getSupply(scenario).setVoltage(voltageV);
    await getSupply(scenario).awaitVoltage();
  },
  confirm: (scenario) => getSupply(scenario).awaitVoltage(),
};

export const loadControl: Control = {
  name: 'load',
  kind: 'torque',

  plan(plan, torqueNm) {
    requireNotNegative('torque', torqueNm);
    permitSetting(requireLoad(plan).uses.instrument, 'torque', torqueNm);
    plan.state(plannedLevels).set(requireLoad(plan).id, torqueNm);
  },
  planned: (plan) => plan.state(plannedLevels).get(requireLoad(plan).id) ?? 0,
  async take(scenario) {
    const load = getLoad(scenario);
    return { from: load.torqueNm, set: (torqueNm) => load.setTorque(torqueNm) };
  },
  async apply(scenario, torqueNm) {
    await getLoad(scenario).setTorque(torqueNm);
    await getLoad(scenario).awaitTorque();
  },
  confirm: (scenario) => getLoad(scenario).awaitTorque(),
};

export const speedControl: Control = {
  name: 'speed',
  kind: 'speed',

  plan: (plan, speedRpm) => plan.will({ moves: true, starts: true, speedRpm }),
  planned: (plan) => expectedRpm(plan.latestCommand(plan.drive)) || 0,
  async take({ connection }, toRpm) {
    const set = await connection.speedControl(toRpm);
    const reading = await connection.observe(signals.speed.name);
    // A motor that runs at the rig's limit may read just beyond it.
    const limitRpm = connection.config.limits.speed ?? Infinity;
    return { from: typeof reading === 'number' ? Math.max(Math.min(reading, limitRpm), -limitRpm) : 0, set };
  },
  apply: async ({ connection }, speedRpm) => (await connection.command({ moves: true, speedRpm })).run(speedRpm),
};

const controls = {
  supply: supplyControl,
  'supply voltage': supplyControl,
  load: loadControl,
  'load torque': loadControl,
  speed: speedControl,
};

export const control: Parameter<Control> = {
  name: 'controlled quantity',
  about: 'supply, load or speed',
  pattern: alternatives(Object.keys(controls)),
  parse: (text) => controls[text.toLowerCase() as keyof typeof controls],
};

/** A supply may also be given in percent of the drive's normal voltage. */
export function parseLevel(plan: Plan, of: Control, text: string): number {
  if (of !== supplyControl || parseQuantity(text).unit.kind !== 'percentage') return parseAs(of.kind, text);
  return trimFloatNoise((parseAs('percentage', text) / 100) * requireSupply(plan).settings.voltage);
}

/** The rest of a sentence, which is itself a check. */
export const nestedCheck: Parameter<string> = {
  name: 'any check',
  about: 'A check of one reading or statistic, such as: the speed is above 900 rpm, the drive reports a fault',
  pattern: '.+',
  parse: (text) => text,
};
