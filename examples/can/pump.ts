// A made-up pump drive on CAN, which answers each request. A frame is a code and a 16-bit value, low byte first.
import { type CanFrame, defineDriver } from 'drivespec';

const requestId = (node: number): number => 0x600 + node;
const replyId = (node: number): number => 0x580 + node;
const codes = { run: 1, stop: 2, speed: 3, state: 4, tripped: 5 };
const phases = ['stopped', 'running', 'stopping'] as const;

function frame(id: number, code: number, value: number): CanFrame {
  const data = Buffer.of(code, 0, 0);
  data.writeInt16LE(Math.round(value), 1);
  return { id, data };
}

const valueIn = ({ data }: CanFrame): number => (data.length === 3 ? Buffer.from(data).readInt16LE(1) : Number.NaN);

const isReply = (received: CanFrame, sent: CanFrame, { node }: { node: number }): boolean =>
  received.id === replyId(node) && received.data[0] === sent.data[0];

export default defineDriver({
  name: 'pump',
  carries: 'can',
  options: { node: { type: 'integer', min: 1, max: 127 } },
  busId: 'node',
  signals: { speed: 'rpm' },

  connect(port) {
    async function request(meaning: keyof typeof codes, value = 0): Promise<number> {
      const sent = frame(requestId(port.options.node), codes[meaning], value);
      return valueIn(await port.request(sent, (received) => isReply(received, sent, port.options), { meaning }));
    }
    return {
      run: async (speedRpm) => void (await request('run', speedRpm)),
      stop: async () => void (await request('stop')),
      state: async () => ({ phase: phases[await request('state')] }),
      read: () => request('speed'),
      faults: async () => ((await request('tripped')) ? ['tripped'] : []),
    };
  },

  raw: {
    effect(sent) {
      const node = sent.id - requestId(0);
      return node >= 1 && node <= 127 && sent.data[0] === codes.run
        ? { busId: node, speedRpm: valueIn(sent) }
        : undefined;
    },
    isReply,
  },

  simulator({ options, motor, send, listen }) {
    listen((received) => {
      const [code] = received.data;
      if (received.id !== requestId(options.node) || received.data.length !== 3) return;
      if (code === codes.run) motor.run(valueIn(received));
      if (code === codes.stop) motor.stop();
      const values = {
        [codes.speed]: motor.read('speed'),
        [codes.state]: phases.indexOf(motor.phase),
        [codes.tripped]: motor.faults.length,
      };
      send(frame(replyId(options.node), code, values[code] ?? 0));
    });
  },
});
