import { clamp } from './math';
import type { MotorParameters } from './motor-settings';
import type { Noise } from './noise';
import { tickMs, tickS } from './ticker';

/** What a scenario can do to a motor from outside, while it runs. */
export interface MotorConditions {
  supplyV: number;
  ambientC: number;
  /** Opposes motion in either direction, and never turns the shaft. */
  loadNm: number;
  blocked: boolean;
  sensorLost: boolean;
  /** A short between phases, which shows only while the bridge is on. */
  shorted: boolean;
  /** Phase U carries no current. */
  openPhase: boolean;
  /** The gate drivers are disabled, whatever the firmware does. */
  emergencyStop: boolean;
}

const rpmPerRadS = 30 / Math.PI;
/** Three phases of peak current I carry 1.5 times the power of one DC winding with I. */
const threePhase = 1.5;
const copperPerKelvin = 0.00393;
/** The fraction of its lag that a rotor recovers in a tick, when a rotating field drags it. */
const dragStiffness = 0.2;

/** A permanent-magnet motor and its bridge. Currents are peak phase values in the rotor's frame: q gives the torque. */
export class Motor {
  readonly conditions: MotorConditions;
  bridgeOn = false;
  /** The friction of the drive's own holding brake, while that is locked. */
  brakeNm = 0;
  iqA = 0;
  idA = 0;
  /** What the speed sensor says, noise included. */
  sensedRpm = 0;
  /** Called at the end of each tick, for an instrument on the shaft. */
  onStep: (() => void) | undefined;
  /** The same, for the supply and the load. */
  onBenchStep: (() => void) | undefined;
  private radS = 0;
  private angleRad = 0;
  private temperatureRiseK = 0;
  private iqDemandA = 0;
  private idDemandA = 0;
  /** The speed that one N·m adds in a tick. */
  private readonly radSPerNm: number;
  /** The fraction of the speed that viscous friction leaves after a tick. */
  private readonly viscousDecay: number;
  private readonly emfVPerRadS: number;

  constructor(
    readonly parameters: Readonly<MotorParameters>,
    private readonly noise: Noise,
  ) {
    const { supply: supplyV, ambient: ambientC, load: loadNm } = parameters;
    this.conditions = {
      supplyV,
      ambientC,
      loadNm,
      blocked: false,
      sensorLost: false,
      shorted: false,
      openPhase: false,
      emergencyStop: false,
    };
    this.radSPerNm = tickS / parameters.inertia;
    this.viscousDecay = 1 / (1 + parameters.viscousFriction * this.radSPerNm);
    this.emfVPerRadS = parameters.torqueConstant / threePhase;
  }

  get speedRpm(): number {
    return this.radS * rpmPerRadS;
  }

  /** Since power-on, over any number of turns. */
  get angleDeg(): number {
    return (this.angleRad * 180) / Math.PI;
  }

  get temperatureC(): number {
    return this.conditions.ambientC + this.temperatureRiseK;
  }

  get backEmfV(): number {
    return this.radS * this.emfVPerRadS;
  }

  /** The most that space-vector modulation can put on a phase. */
  get availableV(): number {
    return Math.max(this.conditions.supplyV, 0) / Math.sqrt(3);
  }

  get resistanceOhm(): number {
    return this.parameters.resistance * Math.max(1 + copperPerKelvin * (this.temperatureC - 25), 0.01);
  }

  get vqV(): number {
    return this.bridgeOn ? this.backEmfV + this.iqA * this.resistanceOhm : 0;
  }

  get vdV(): number {
    return this.idA * this.resistanceOhm;
  }

  /** Drawn from the supply; negative while braking. */
  get powerW(): number {
    return threePhase * (this.vqV * this.iqA + this.vdV * this.idA);
  }

  /** The current in phase 0, 1 or 2 at this instant. */
  phaseCurrentA(phase: number): number {
    const electricalRad = this.angleRad * this.parameters.polePairs - (phase * 2 * Math.PI) / 3;
    return this.idA * Math.cos(electricalRad) - this.iqA * Math.sin(electricalRad);
  }

  /** Switches the bridge on and asks for these currents, which the current limit and the supply may cut down. */
  drive(iqA: number, idA = 0): void {
    if (this.conditions.emergencyStop) return;
    const limitA = this.parameters.currentLimit;
    const wantedA = Math.sqrt(iqA * iqA + idA * idA);
    const scale = wantedA > limitA ? limitA / wantedA : 1;
    this.bridgeOn = true;
    this.iqDemandA = iqA * scale;
    this.idDemandA = idA * scale;
  }

  /** For one tick, turns a field of `currentA` at `speedRpm` with no feedback. The rotor follows if it can. */
  drag(speedRpm: number, currentA: number): void {
    const { dryFriction, viscousFriction, torqueConstant, currentLimit } = this.parameters;
    const fieldA = Math.min(Math.abs(currentA), currentLimit);
    const radS = speedRpm / rpmPerRadS;
    const frictionNm = Math.sign(radS) * (dryFriction + this.conditions.loadNm) + viscousFriction * radS;
    const torqueNm = frictionNm + (dragStiffness * (radS - this.radS)) / this.radSPerNm;
    const iqA = clamp(torqueNm / torqueConstant, -fieldA, fieldA);
    this.drive(iqA, Math.sqrt(fieldA * fieldA - iqA * iqA));
  }

  /** Turns the shaft from outside for one tick, towards a speed. Gives the torque that this took. */
  turn(speedRpm: number, greatestNm: number): number {
    const torqueNm = clamp((speedRpm / rpmPerRadS - this.radS) / this.radSPerNm, -greatestNm, greatestNm);
    if (!this.conditions.blocked) this.radS += torqueNm * this.radSPerNm;
    return torqueNm;
  }

  /** Switches the bridge off: the shaft coasts. */
  release(): void {
    this.bridgeOn = false;
    this.iqA = 0;
    this.idA = 0;
  }

  /** Advances by one tick. Every step is implicit, so that no choice of parameters makes it unstable. */
  step(): void {
    const { parameters, conditions, viscousDecay, radSPerNm } = this;
    const radSPerA = conditions.blocked ? 0 : parameters.torqueConstant * radSPerNm;
    const frictionRadS = (parameters.dryFriction + conditions.loadNm + this.brakeNm) * radSPerNm;
    const before = conditions.blocked ? 0 : this.radS;
    let lossW = 0;
    if (this.bridgeOn) {
      const { availableV, resistanceOhm, emfVPerRadS } = this;
      const emfV = emfVPerRadS * viscousDecay * (before - Math.sign(before) * frictionRadS);
      const ohm = resistanceOhm + emfVPerRadS * viscousDecay * radSPerA;
      this.iqA = clamp(this.iqDemandA, (-availableV - emfV) / ohm, (availableV - emfV) / ohm);
      this.idA = clamp(this.idDemandA, -availableV / resistanceOhm, availableV / resistanceOhm);
      if (conditions.openPhase) this.dropPhaseU();
      lossW = threePhase * resistanceOhm * (this.iqA * this.iqA + this.idA * this.idA);
    }
    const drivenRadS = before + this.iqA * radSPerA;
    this.radS =
      Math.abs(drivenRadS) <= frictionRadS ? 0 : (drivenRadS - Math.sign(drivenRadS) * frictionRadS) * viscousDecay;
    this.angleRad += ((before + this.radS) / 2) * tickS;
    this.onStep?.();
    this.onBenchStep?.();
    this.temperatureRiseK +=
      ((lossW * parameters.thermalResistance - this.temperatureRiseK) * tickMs) / parameters.thermalTime;
    const error = (this.noise.next() * parameters.noise) / 100;
    this.sensedRpm = conditions.sensorLost ? 0 : this.radS * rpmPerRadS * (1 + error);
  }

  /** What is left of the current is its part at right angles to that phase. */
  private dropPhaseU(): void {
    const electricalRad = this.angleRad * this.parameters.polePairs;
    const lostA = this.phaseCurrentA(0);
    this.idA -= lostA * Math.cos(electricalRad);
    this.iqA += lostA * Math.sin(electricalRad);
  }
}
