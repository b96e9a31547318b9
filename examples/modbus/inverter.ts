// A Modbus RTU inverter. Change the register map to the one in your drive's manual.
import { crc16Modbus, DriveFailure, defineDriver, SpecError } from 'drivespec';

const registers = { control: 0, setPoint: 1, rampTime: 2, status: 16, faults: 17, firmware: 18 };
const controls = { stop: 0, run: 1, coast: 2, reset: 3 };
const phases = ['stopped', 'running', 'stopping'] as const;
const faultBits = ['over-current', 'over-voltage', 'under-voltage', 'over-temperature'];
const readings = {
  speed: { register: 32, scale: 1 },
  current: { register: 33, scale: 0.01 },
  'bus voltage': { register: 34, scale: 0.1 },
  'output frequency': { register: 35, scale: 0.01 },
};

const [readRegisters, writeRegister] = [3, 6];
const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const isException = (reply: Uint8Array): boolean => (reply[1] ?? 0) >= 0x80;

export default defineDriver({
  name: 'modbus-inverter',
  signals: { speed: 'rpm', current: 'A', 'bus voltage': 'V', 'output frequency': 'Hz' },
  options: { address: { type: 'integer', about: 'The Modbus address.', default: 1, min: 1, max: 247 } },

  connect(port) {
    /** Reads one register, or writes `word` to it. Gives its value. */
    async function exchange(code: number, register: number, word: number, meaning: string): Promise<number> {
      const request = Uint8Array.of(port.options.address, code, 0, 0, 0, 0, 0, 0);
      viewOf(request).setUint16(2, register);
      viewOf(request).setInt16(4, word);
      viewOf(request).setUint16(6, crc16Modbus(request.subarray(0, 6)), true);
      const size = code === readRegisters ? 7 : 8;
      const valueIn = (reply: Uint8Array): number => viewOf(reply).getInt16(size - 4);
      const reply = await port.request(request, (bytes) => bytes.length >= (isException(bytes) ? 5 : size), {
        timeoutMs: 500,
        meaning,
        replyMeaning: (bytes) => (isException(bytes) ? `exception ${bytes[2]}` : `${meaning}: ${valueIn(bytes)}`),
      });
      // The CRC of a whole frame, with its own CRC, is 0.
      if (crc16Modbus(reply) !== 0) throw new DriveFailure(`The reply to "${meaning}" has a wrong CRC.`);
      if (isException(reply)) throw new DriveFailure(`The drive refused "${meaning}" with exception ${reply[2]}.`);
      const echoed = request.subarray(0, code === readRegisters ? 2 : 6);
      if (echoed.some((byte, at) => reply[at] !== byte))
        throw new DriveFailure(`The reply to "${meaning}" is for another request.`);
      return valueIn(reply);
    }

    const read = (name: keyof typeof registers): Promise<number> =>
      exchange(readRegisters, registers[name], 1, `read ${name}`);

    async function write(name: keyof typeof registers, value: number): Promise<void> {
      if (!(Math.abs(value) <= 0x7fff)) throw new SpecError(`${value} does not fit the register ${name}.`);
      await exchange(writeRegister, registers[name], Math.round(value), `write ${name}`);
    }

    return {
      identify: async () => ((await read('firmware')) / 100).toFixed(2),
      async run(speedRpm: number) {
        await write('setPoint', speedRpm);
        await write('control', controls.run);
      },
      stop: () => write('control', controls.stop),
      forceStop: () => write('control', controls.coast),
      coast: () => write('control', controls.coast),
      clearFaults: () => write('control', controls.reset),
      async state() {
        const status = await read('status');
        const phase = phases[status];
        if (!phase) throw new DriveFailure(`The drive reports the unknown status ${status}.`);
        return { phase };
      },
      async read(signal: keyof typeof readings) {
        const { register, scale } = readings[signal];
        return scale * (await exchange(readRegisters, register, 1, `read ${signal}`));
      },
      async faults() {
        const word = await read('faults');
        const bits = Array.from({ length: 16 }, (_, bit) => bit).filter((bit) => word & (1 << bit));
        return bits.map((bit) => faultBits[bit] ?? `bit ${bit}`);
      },

      /** A method of our own, for steps.ts. The old value is put back after the safe stop. */
      async setRampTime(timeMs: number): Promise<void> {
        await port.restoreLater<{ setRampTime(timeMs: number): Promise<void> }>('ramp time', async () => {
          const before = await read('rampTime');
          return (driver) => driver.setRampTime(before);
        });
        await write('rampTime', timeMs);
      },
    };
  },
});
