import { readSettings } from '../../../core/measure/setting';
import { simulator } from '../../../core/simulator/stm32-mcp/simulator';
import { fromHex, toHex } from '../../../protocol/bytes';
import { lookUpName } from '../../../protocol/numbers';
import { parseFrame } from '../../../protocol/stm32-mcp/frame';
import { decodeRegister, encodeRequest, request, writeRequest } from '../../../protocol/stm32-mcp/messages';
import { commands, states } from '../../../protocol/stm32-mcp/names';
import { type RegisterName, register } from '../../../protocol/stm32-mcp/registers';
import { steppedClock } from '../stepped-clock';

/** A simulated STM32 drive on a clock that moves only in `wait`, so that no time passes between requests. */
export function stm32Bench(firmware, { settings = {}, defects = [], options = {}, seed = 1, byteMs = undefined } = {}) {
  const { clock, timers, advance } = steppedClock();
  const sent: Uint8Array[] = [];
  const device = simulator.powerOn(
    { clock, seed, byteMs, send: (bytes) => sent.push(bytes) },
    { firmware, defects, options, settings: readSettings(simulator.settings(firmware), settings) },
  );
  const takeSent = () => toHex(Buffer.concat(sent.splice(0)));
  const exchange = (bytes: Uint8Array) => {
    device.receive(bytes);
    return takeSent();
  };
  const ask = (name, ...values) => exchange(encodeRequest(request(name, ...values)));
  const read = (name: RegisterName) =>
    decodeRegister(register[name], parseFrame(fromHex(ask('GET_REG', register[name].id))).payload);
  /** Returns what the drive sent meanwhile. */
  const wait = (delayMs: number) => {
    advance(delayMs);
    return takeSent();
  };
  const execute = (name: keyof typeof commands) => ask('EXECUTE_CMD', commands[name]);
  return {
    device,
    timers,
    ask,
    read,
    wait,
    execute,
    send: (hex: string) => exchange(fromHex(hex)),
    write: (name: RegisterName, value: number) => exchange(encodeRequest(writeRequest(register[name], value))),
    state: () => lookUpName(states, read('STATUS')),
    shaftRpm: (motor = 0) => device.motors()[motor].speedRpm,
    run(speedRpm: number, forMs = 0) {
      ask('SET_RAMP', speedRpm, 500);
      execute('START_MOTOR');
      wait(forMs);
    },
    /** A sample after each millisecond. */
    record: <Value>(durationMs: number, sample: () => Value) =>
      Array.from({ length: durationMs }, () => {
        wait(1);
        return sample();
      }),
  };
}
