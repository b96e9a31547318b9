import { readSettings } from '../../../core/measure/setting';
import { simulator } from '../../../core/simulator/myactuator/simulator';
import { fromHex } from '../../../protocol/bytes';
import { formatCanFrame, parseCanFrame } from '../../../protocol/can';
import { steppedClock } from '../stepped-clock';

/** A simulated MyActuator drive that is spoken to in can-utils' text, with no codec between. */
export function myActuatorBench(options = {}, { settings = {}, defects = [], seed = 1, time = steppedClock() } = {}) {
  const sent: string[] = [];
  const device = simulator.powerOn(
    { clock: time.clock, seed, send: (frame) => sent.push(formatCanFrame(frame)) },
    { firmware: 'manual', defects, options, settings: readSettings(simulator.settings('manual'), settings) },
  );
  const takeSent = () => sent.splice(0).join(' ');
  /** Returns what the drive sent meanwhile. */
  const wait = (delayMs: number) => {
    time.advance(delayMs);
    return takeSent();
  };
  /** A frame with no id goes to motor 1, and is filled up with zeros. */
  const send = (text: string) => {
    device.receive(parseCanFrame(text.includes('#') ? text : `141#${text.padEnd(16, '0')}`));
    return takeSent();
  };
  const read = (text: string) => Buffer.from(fromHex(send(text).slice(4)));
  const shaft = () => device.motors()[0];
  return {
    device,
    timers: time.timers,
    send,
    read,
    wait,
    shaft,
    errors: () => read('9A').readUInt16LE(6),
    brakeReleased: () => read('9A')[3] === 1,
    mode: () => read('70')[7],
    angleDeg: () => read('92').readInt32LE(4) / 100,
    speedDps: () => read('9C').readInt16LE(4),
    /** Only V2 knows 0x88. */
    enable() {
      send('88');
      wait(3000);
    },
    /** A sample after each millisecond. */
    record: <Value>(durationMs: number, sample: () => Value) =>
      Array.from({ length: durationMs }, () => {
        wait(1);
        return sample();
      }),
  };
}
