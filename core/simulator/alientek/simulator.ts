import { type CrcOrder, crcMatches, findFrames, packFrame } from '../../../protocol/alientek/frame';
import type { Timer } from '../../base/clock';
import { background } from '../../base/clock';
import { findByName } from '../../base/nearest';
import { applicableDefects, healthyHardware, withDefects } from '../defect';
import { Noise } from '../noise';
import type { Bench, Build, SimulatedDrive, Simulator } from '../simulator';
import { Ticker } from '../ticker';
import { Board } from './board';
import { alientekDefects } from './defects';
import { DemoFirmware } from './demo';
import { ManualFirmware } from './manual';
import type { AlientekParts, Firmware } from './parts';
import { type AlientekValues, alientekSettings } from './settings';

type Boot = (board: Board) => Firmware;

const firmwares: readonly { readonly name: string; readonly boot: Boot }[] = [
  { name: 'manual', boot: (board) => new ManualFirmware(board) },
  { name: 'alientek-demo', boot: (board) => new DemoFirmware(board) },
];

/** The receiver has no state but its last bytes, in which it looks back for a frame at every tail. */
const ringSize = 17;

function createDevice(bench: Bench<Uint8Array>, parts: AlientekParts): SimulatedDrive<Uint8Array> {
  const { boot } = findByName('firmware', parts.firmware, firmwares);
  const motor = new parts.Motor(parts.settings, new Noise(bench.seed));
  const board = new Board(motor, parts, bench);
  let firmware = boot(board);
  let ring = new Uint8Array();
  let timer: Timer;
  const handle = parts.intercept((frame) => frame.valid && firmware.handle(frame));
  const ticker = new Ticker(bench.clock, () => {
    firmware.tick();
    board.step();
  });
  const pass = (): void => {
    timer = bench.clock.after(firmware.passMs, pass, background);
    ticker.catchUp();
    firmware.pass();
  };
  timer = bench.clock.after(firmware.passMs, pass, background);
  return {
    receive(chunk) {
      ticker.catchUp();
      const bytes = Buffer.concat([ring, chunk]);
      const frames = findFrames(bytes, 'to-drive').filter(({ end }) => end > ring.length);
      ring = bytes.subarray(-ringSize);
      for (const frame of frames)
        handle({ ...frame, valid: crcMatches(frame.bytes, 0, frame.bytes.length, parts.order) });
    },
    motors() {
      ticker.catchUp();
      return [motor];
    },
    change(conditions) {
      ticker.catchUp();
      Object.assign(motor.conditions, conditions);
    },
    powerCycle() {
      ticker.catchUp();
      motor.release();
      ring = new Uint8Array();
      firmware = boot(board);
    },
    close() {
      ticker.close();
      timer.cancel();
    },
  };
}

function createParts({ firmware, settings, options }: Build): AlientekParts {
  const values = settings as AlientekValues;
  const order = values.crcOrder ?? (options.crcOrder as CrcOrder | undefined) ?? 'high-first';
  return {
    firmware,
    order,
    settings: values,
    ...healthyHardware,
    intercept: (handle) => handle,
    encode: (category, reported) => packFrame(category, reported, order),
  };
}

export const simulator: Simulator<Uint8Array> = {
  firmwares: firmwares.map(({ name }) => name),
  settings: () => alientekSettings,
  defects: alientekDefects,
  listDefects: (build) => applicableDefects(createParts(build), alientekDefects),
  powerOn: (bench, build) => createDevice(bench, withDefects(createParts(build), build.defects, alientekDefects)),
};
