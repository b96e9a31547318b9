import {
  type Category,
  command,
  controls,
  demoGetAllReports,
  motorTypes,
  pids,
  report,
  states,
} from '../../../protocol/alientek/categories';
import type { Value } from '../../../protocol/alientek/fields';
import { decodeNumber, decodeValues, type Frame } from '../../../protocol/alientek/frame';
import { clamp } from '../math';
import type { Board } from './board';
import type { Firmware } from './parts';
import type { AlientekValues } from './settings';
import { brake, defaultGains, SpeedLoop } from './speed-loop';

/** What a control command does. What it leaves out stays as it is. */
interface Reaction {
  readonly bridge?: 'on' | 'off' | 'shorted';
  readonly target?: number;
  readonly state?: number;
  readonly resetsGains?: true;
}

interface Demo {
  readonly motorType: number;
  readonly passMs: number;
  /** The bound of the set-point, which is also its largest step. */
  readonly limit: number;
  readonly reactions: Readonly<Record<number, Reaction>>;
  /** Sent every `pushPasses` passes. */
  readonly pushes: readonly Category[];
  readonly pushPasses: number;
}

const starts = (target: number): Reaction => ({ bridge: 'on', target, state: states.running });
const brushed = { motorType: motorTypes['brushed DC'], passMs: 10, pushes: [report.speed], pushPasses: 20 };

const demos: Readonly<Record<AlientekValues['demo'], Demo>> = {
  'dc-speed': {
    ...brushed,
    limit: 300,
    reactions: {
      [controls.run]: starts(50),
      [controls.brake]: { bridge: 'shorted', target: 0, state: states.braking, resetsGains: true },
    },
  },
  bldc: {
    motorType: motorTypes.BLDC,
    passMs: 35,
    limit: Infinity,
    pushes: [report.voltage, report.speed, report.temperatures, report.currents, report.waveform],
    pushPasses: 1,
    reactions: {
      [controls.stop]: { bridge: 'off' },
      [controls.run]: starts(400),
      [controls.brake]: { target: 0, state: states.braking },
    },
  },
  'dc-position': {
    ...brushed,
    limit: 6600,
    reactions: { [controls.stop]: { target: 0 }, [controls.run]: starts(1320) },
  },
};

const groupsInUse = pids.slice(0, 2).map((pid) => pid.report);
const waveformPasses = 5;
const positionLoop = { rpmPerTurn: 90, topRpm: 150 };

/** ALIENTEK's demo programs, with their flaws. They guard against nothing, and never send a fault frame. */
export class DemoFirmware implements Firmware {
  readonly passMs: number;
  private readonly name: AlientekValues['demo'];
  private readonly demo: Demo;
  private readonly loop: SpeedLoop;
  /** "Get all" gives what the application last stored, and zero for the rest. */
  private readonly store = new Map<Category, readonly Value[]>();
  private readonly originCount: number;
  private bridge: Reaction['bridge'] = 'off';
  private target = 0;
  private requested = 0;
  /** The one slot for control commands, and whether the main loop has taken what is in it. */
  private slot = 0;
  private taken = false;
  private passes = 0;

  constructor(private readonly board: Board) {
    this.name = board.parts.settings.demo;
    this.demo = demos[this.name];
    this.passMs = this.demo.passMs;
    this.loop = new SpeedLoop(board.motor);
    this.originCount = board.encoderCount;
    this.store.set(report.motorType, [this.demo.motorType]);
    this.resetGains();
    this.sample();
    this.sendReports([report.motorType, report.state, ...groupsInUse]);
  }

  tick(): void {
    const { board, target } = this;
    if (this.bridge === 'shorted') brake(board.motor);
    if (this.bridge !== 'on') return;
    if (this.name === 'dc-position') {
      const turns = (target - (board.encoderCount - this.originCount)) / board.parts.settings.encoderCounts;
      this.loop.step(clamp(turns * positionLoop.rpmPerTurn, -positionLoop.topRpm, positionLoop.topRpm));
    } else this.loop.step(target);
  }

  pass(): void {
    const { demo, board } = this;
    if (Math.abs(this.requested - this.target) <= demo.limit)
      this.target = clamp(this.requested, -demo.limit, demo.limit);
    this.poll();
    this.requested = this.target;
    const pushes = ++this.passes % demo.pushPasses === 0;
    if (pushes) this.sample();
    if (board.busy) return;
    if (pushes) this.sendReports(demo.pushes);
    if (this.name === 'bldc') board.send([new TextEncoder().encode(`target ${this.target}\r\n`)]);
    else if (this.bridge === 'on' && this.passes % waveformPasses === 0) this.sendReports([report.waveform]);
  }

  handle(frame: Frame): void {
    const { category } = frame;
    const pid = pids.find(({ set }) => set === category);
    if (pid) this.store.set(pid.report, decodeValues(frame));
    if (pid === pids[0]) this.loop.tune(decodeValues(frame));
    if (category === command.getAll) this.sendReports(demoGetAllReports);
    if (category === command.control) this.slot = decodeNumber(frame);
    if (category === command.speed) this.requested = decodeNumber(frame);
  }

  /** The pass after a command clears the slot, and with it any command that has come since. */
  private poll(): void {
    if (this.taken) {
      this.slot = 0;
      this.taken = false;
    }
    if (this.slot === 0) return;
    this.taken = true;
    const { bridge = this.bridge, target = this.target, state, resetsGains } = this.demo.reactions[this.slot] ?? {};
    if (bridge !== this.bridge) {
      this.board.motor.release();
      this.loop.engage();
    }
    this.bridge = bridge;
    this.target = target;
    if (resetsGains) this.resetGains();
    if (state === undefined) return;
    this.store.set(report.state, [state]);
    this.sendReports([report.state, ...(resetsGains ? groupsInUse : [])]);
  }

  private resetGains(): void {
    for (const group of groupsInUse) this.store.set(group, defaultGains);
    this.loop.tune(defaultGains);
  }

  private sample(): void {
    const { board, store } = this;
    const measure = (category: Category): number[] => (board.measure(category) ?? []).map(Number);
    const [boardC = 0, motorC = 0] = measure(report.temperatures);
    const [hall = 0, count = 0] = measure(report.position);
    const currents = measure(report.currents);
    const bldc = this.name === 'bldc';
    store.set(report.speed, measure(report.speed).map(Math.trunc));
    store.set(report.voltage, [(measure(report.voltage)[0] ?? 0) % 101]);
    store.set(report.position, [hall & 0x08, count]);
    store.set(report.temperatures, [Math.floor(boardC), bldc ? 50 : Math.floor(motorC)]);
    store.set(report.currents, bldc ? currents.fill(currents[0] ?? 0) : currents);
  }

  private sendReports(wanted: readonly Category[]): void {
    const { board } = this;
    const actual =
      this.name === 'dc-position' ? board.encoderCount - this.originCount : board.parts.meters.speedRpm(board.motor);
    this.store.set(report.waveform, [actual, this.target]);
    board.send(wanted.map((category) => board.frame(category, this.store.get(category) ?? [])));
  }
}
