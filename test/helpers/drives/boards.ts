import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { onTestFinished } from 'vitest';
import { project, root } from '../drivespec';

const { Motor } = require('../../../dist/core/simulator/motor');
const { sentences } = require('../../../dist/steps/catalogue');
const { readTestCases } = require('../../../dist/support/gherkin/features');
const { loadRig, Run } = require('../../../dist/support/scenario/run');
const { StepLibrary } = require('../../../dist/support/cucumber/step-library');

const features = join(root, 'features');
const needingADrive = readdirSync(features).filter((folder) => folder !== 'speed');
const loading = StepLibrary.load(sentences);

/** Each family and firmware, as a drive of a rig file. */
export const firmwares = {
  'STM32 manual': { protocol: 'stm32-mcp', link: { firmware: 'manual' } },
  'STM32 sensorless': { protocol: 'stm32-mcp', link: { firmware: 'mcsdk-5.4' } },
  'STM32 encoder': { protocol: 'stm32-mcp', link: { firmware: 'mcsdk-5.4-encoder' } },
  'ALIENTEK manual': { protocol: 'alientek', link: { firmware: 'manual' } },
  'ALIENTEK DC demo': { protocol: 'alientek', link: { firmware: 'alientek-demo', demo: 'dc-speed' } },
  'ALIENTEK BLDC demo': { protocol: 'alientek', link: { firmware: 'alientek-demo', demo: 'bldc' } },
  'MyActuator V2': { protocol: 'myactuator', dialect: 'v2', link: { firmware: 'manual' } },
  'MyActuator V3': { protocol: 'myactuator', dialect: 'v3', link: { firmware: 'manual' } },
  'MyActuator V4': { protocol: 'myactuator', dialect: 'v4', link: { firmware: 'manual' } },
};

const adapter = { delay: '16 ms', faultsOn: 'replies' };
const lowFriction = { viscousFriction: 1.25e-6, dryFriction: '0.2 mN·m' };
// The rig file of a shaft that coasts for long has to say so.
const longCoast = { stopTimeout: '3 min', coastTime: '1 min' };

/**
 * What sets a user's board apart from the default simulator. `overshoot` is how far its speed loop may pass a set-point,
 * and `revUpRpm` how fast a sensorless start turns it whatever the set-point.
 */
export const traits = {
  'limit of 250 rpm': { drive: { limits: { speed: '250 rpm' } } },
  'limit of 900 rpm': { drive: { limits: { speed: '900 rpm' } } },
  'limit of 2000 rpm': { drive: { limits: { speed: '2000 rpm' } } },
  'range up to 900 rpm': { only: 'STM32', link: { maxSpeed: '900 rpm' } },
  'range of 600 to 2250 rpm': { only: 'STM32', link: { minSpeed: '600 rpm', maxSpeed: '2250 rpm' } },
  'range from 1000 rpm': { only: 'STM32', link: { minSpeed: '1000 rpm' } },
  'rev-up of 2.4 s': { only: 'STM32 sensorless', link: { startUpTime: '2.4 s' }, revUpRpm: 510 },
  'light rotor': { link: { inertia: 5e-6 }, servo: { inertia: 2e-5 } },
  // The servo's default gains hold no position with ten times its inertia.
  'heavy rotor': { link: { inertia: 2.5e-4 }, servo: { inertia: 4e-4 }, drive: longCoast, overshoot: 0.2 },
  'low friction': { link: lowFriction, drive: longCoast },
  // A real shaft stays where earlier scenarios have left it.
  'shaft 400 turns from zero': { only: 'MyActuator', startTurns: 400 },
  'declared adapter': { link: { ...adapter, latency: '16 ms' } },
  'undeclared adapter': { link: adapter },
  'no tachometer': { drive: { tachometer: { source: { type: 'none' } } } },
};

export type Firmware = keyof typeof firmwares;
export type Trait = keyof typeof traits;

interface TraitKeys {
  only?: string;
  drive?: object;
  link?: object;
  servo?: object;
  overshoot?: number;
  revUpRpm?: number;
  startTurns?: number;
}

export const appliesTo = (firmware: string, trait: Trait) =>
  firmware.startsWith((traits[trait] as TraitKeys).only ?? '');

function rigFor(firmware: Firmware, chosen: TraitKeys[]) {
  const { link, ...drive } = firmwares[firmware];
  const links = chosen.map((trait) => (drive.protocol === 'myactuator' && trait.servo) || trait.link);
  const board = Object.assign({ ...drive, limits: { speed: '6000 rpm' } }, ...chosen.map((trait) => trait.drive));
  return { drives: { board: { ...board, link: Object.assign({ type: 'simulator', ...link }, ...links) } } };
}

/** For the length of the test, each simulated shaft starts at that angle, and the highest speed of any is noted. */
function watchShafts(startTurns) {
  const original = Object.getOwnPropertyDescriptors(Motor.prototype);
  const shafts = { peakRpm: 0 };
  Object.defineProperty(Motor.prototype, 'angleDeg', {
    get() {
      return original.angleDeg.get.call(this) + 360 * startTurns;
    },
  });
  Motor.prototype.step = function () {
    original.step.value.call(this);
    shafts.peakRpm = Math.max(shafts.peakRpm, Math.abs(this.speedRpm));
  };
  onTestFinished(() => void Object.defineProperties(Motor.prototype, original));
  return shafts;
}

/**
 * Runs the ready-made scenarios that a real link would, in virtual time. Gives their results, those that failed or were
 * errors, and those that turned the shaft faster than their feature states. One that states no speed must not turn it.
 */
export async function runOnBoard(firmware: Firmware, names: readonly Trait[], paths = needingADrive) {
  const chosen: TraitKeys[] = names.map((name) => traits[name]);
  const { overshoot = 0.03, revUpRpm = 0, startTurns = 0 } = Object.assign({}, ...chosen);
  const rig = await loadRig(join(project({ 'rig.yaml': rigFor(firmware, chosen) }), 'rig.yaml'));
  const library = await loading;
  const shafts = watchShafts(startTurns);
  const tags = `not @simulator${firmwares[firmware].link.firmware === 'manual' ? '' : ' and not @manual-only'}`;
  const results = [];
  for (const spec of readTestCases({ paths: paths.map((path) => join(features, path)), tags })) {
    const run = new Run({ rig, seed: 1 });
    shafts.peakRpm = 0;
    const { status, message } = library.review(spec, run.plan(spec.pickle)) ?? (await library.run(spec, run));
    const statedRpm = Number(/at\s+up\s+to\s+(\d+)\s+rpm/.exec(spec.document.feature.description)?.[1] ?? 0);
    const title = `${relative(features, spec.pickle.uri)}: ${spec.pickle.name}`;
    results.push({ name: spec.pickle.name, title, status, message, statedRpm, peakRpm: Math.round(shafts.peakRpm) });
  }
  const allowedRpm = (statedRpm) => statedRpm && Math.max(statedRpm * (1 + overshoot), revUpRpm);
  return {
    results,
    wrong: results
      .filter(({ status }) => status !== 'passed' && status !== 'skipped')
      .map(({ title, message }) => `${title}: ${message}`),
    tooFast: results
      .filter(({ peakRpm, statedRpm }) => peakRpm > allowedRpm(statedRpm))
      .map(({ title, peakRpm, statedRpm }) => `${title}: ${peakRpm} rpm, where it states ${statedRpm} rpm`),
  };
}
