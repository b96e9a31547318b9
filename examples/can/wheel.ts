// A made-up wheel drive on CAN. It wants a command frame every 20 ms, and sends its status every 10 ms.
import { type CanFrame, DriveFailure, defineDriver } from 'drivespec';

const commandId = (node: number): number => 0x200 + node;
const statusId = (node: number): number => 0x180 + node;
const phases = ['stopped', 'running', 'stopping'] as const;
const faults = ['command timeout', 'under-voltage', 'over-voltage', 'over-temperature', 'over-current', 'sensor'];
const [enableBit, clearBit] = [1, 2];

/** Every frame is 16-bit numbers, low byte first. */
function frame(id: number, ...values: number[]): CanFrame {
  const data = Buffer.alloc(2 * values.length);
  for (const [index, value] of values.entries()) data.writeInt16LE(Math.round(value), 2 * index);
  return { id, data };
}

const field = ({ data }: CanFrame, index: number): number => Buffer.from(data).readInt16LE(2 * index);

export default defineDriver({
  name: 'wheel',
  carries: 'can',
  options: {
    node: { type: 'integer', min: 1, max: 127 },
    commandTimeout: { type: 'quantity', unit: 'ms', default: '100 ms', about: 'As it is set in the drive.' },
  },
  busId: 'node',
  signals: { speed: 'rpm', 'bus voltage': 'V' },
  faults: ['command timeout'],

  connect(port) {
    const { node } = port.options;
    // The safe stop has a driver of its own, so the first command has to be a stop.
    let command = { bits: 0, speedRpm: 0 };
    let status: CanFrame | undefined;
    port.repeat(20, () => frame(commandId(node), command.bits, command.speedRpm), 'command');
    port.listen((received) => {
      if (received.id === statusId(node)) status = received;
    });

    async function nextStatus(): Promise<CanFrame> {
      const stale = status;
      for (const startMs = port.now(); port.now() - startMs < 2000; await port.sleep(5)) {
        if (status && status !== stale) return status;
      }
      throw new DriveFailure(`The wheel at node ${node} sends no status.`);
    }

    return {
      async run(speedRpm) {
        command = { bits: enableBit, speedRpm };
      },
      async stop() {
        command = { bits: 0, speedRpm: 0 };
      },
      async clearFaults() {
        command = { bits: clearBit, speedRpm: 0 };
      },
      state: async () => ({ phase: phases[field(await nextStatus(), 0)] }),
      read: async (signal) => (signal === 'speed' ? field(await nextStatus(), 1) : field(await nextStatus(), 2) / 10),
      async faults() {
        const bits = field(await nextStatus(), 3);
        return faults.filter((_, bit) => bits & (1 << bit));
      },
    };
  },

  raw: {
    effect(sent) {
      const node = sent.id - commandId(0);
      const speedRpm = sent.data.length === 4 ? field(sent, 1) : Number.NaN;
      return node >= 1 && node <= 127 ? { busId: node, speedRpm } : undefined;
    },
    isReply: () => false,
  },

  sentences: [
    {
      text: 'I jog the wheel at {speed} for {time}',
      effect: (speedRpm: number) => ({ speedRpm }),
      async run(speedRpm: number, timeMs: number) {
        await this.drive.run(speedRpm);
        await this.wait(`${timeMs} ms`);
        await this.drive.stop();
      },
    },
  ],

  simulator({ options, motor, send, listen, repeat, now }) {
    let commandedAtMs = 0;
    let timedOut = false;
    listen((received) => {
      if (received.id !== commandId(options.node)) return;
      commandedAtMs = now();
      if (field(received, 0) & clearBit) {
        timedOut = false;
        motor.clearFaults();
      }
      if (field(received, 0) & enableBit && !timedOut) motor.run(field(received, 1));
      else motor.stop();
    });
    repeat(10, () => {
      if (motor.phase === 'running' && now() - commandedAtMs > options.commandTimeout) {
        timedOut = true;
        motor.coast();
      }
      const bits = motor.faults.reduce((all, fault) => all | (1 << faults.indexOf(fault)), Number(timedOut));
      const values = [phases.indexOf(motor.phase), motor.read('speed'), 10 * motor.read('bus voltage'), bits];
      send(frame(statusId(options.node), ...values));
    });
  },
});
