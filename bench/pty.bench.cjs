const { SerialPort } = require('serialport');
const { openSerial } = require('../dist/core/link/serial');
const { OpenRig } = require('../dist/core/rig/session/open-rig');
const { parseRig } = require('../dist/core/rig/config/rig-file');
const { Session } = require('../dist/core/rig/session/session');
const { medians, requireCount } = require('./repeats.cjs');

const exchanges = 6000;
const baud = 115_200;
/** GET_REG of the measured speed, and the ACKs for 1500 and 1501 rpm, which the far end gives in turn. */
const request = Buffer.from('02011E21', 'hex');
const replies = ['F004DC050000D6', 'F004DD050000D7'];
const replyBytes = 7;
/** GET_REG of STATUS, and the ACK for RUN. */
const status = { request: '02010205', reply: 'F00106F7' };

const farEnd = `
import itertools, os, pty, tty
near, far = pty.openpty()
tty.setraw(far)
print('ready', os.ttyname(far), flush=True)
speeds = itertools.cycle([bytes.fromhex(text) for text in ${JSON.stringify(replies)}])
replies = {'${request.toString('hex')}': speeds, '${status.request}': itertools.repeat(bytes.fromhex('${status.reply}'))}
while True:
    request = b''
    while len(request) < 4: request += os.read(near, 4 - len(request))
    os.write(near, next(replies[request.hex()]))
`;

const pyserial = `
import serial, sys, time
port, request = serial.Serial(sys.argv[1], ${baud}, timeout=1), bytes.fromhex('${request.toString('hex')}')
start = time.perf_counter()
for _ in range(${exchanges}):
    port.write(request)
    assert len(port.read(${replyBytes})) == ${replyBytes}
print(${exchanges} / (time.perf_counter() - start))
`;

async function rateOf(exchange) {
  const startMs = performance.now();
  let sound = 0;
  for (let index = 0; index < exchanges; index++) if ((await exchange()) === 1500 + (index % 2)) sound++;
  requireCount('right replies', sound, exchanges);
  return { perSecond: (1000 * exchanges) / (performance.now() - startMs) };
}

/** The same loop for the stream and for the link. */
function rateOfBytes(send, listen) {
  let [held, answer] = [undefined, () => {}];
  listen((chunk) => {
    held = held ? Buffer.concat([held, chunk]) : chunk;
    if (held.length < replyBytes) return;
    answer(held[2] + 256 * held[3]);
    held = undefined;
  });
  return rateOf(
    () =>
      new Promise((resolve) => {
        answer = resolve;
        send(request);
      }),
  );
}

async function throughStream(path) {
  const port = new SerialPort({ path, baudRate: baud, autoOpen: false });
  await new Promise((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
  return rateOfBytes(
    (bytes) => port.write(bytes),
    (hear) => port.on('data', hear),
  ).finally(() => new Promise((resolve) => port.close(resolve)));
}

async function throughLink(path) {
  const link = await openSerial({ path, baud });
  return rateOfBytes(
    (bytes) => link.send(bytes),
    (message) => link.listen({ message }),
  ).finally(() => link.close());
}

/** As a step reads a signal: with the codec, the pairing of replies, a timeout, the trace and the rig's limits. */
async function throughDriver(path) {
  const drives = { board: { protocol: 'stm32-mcp', sensorless: false, link: { type: 'serial', path, baud } } };
  const rig = parseRig(JSON.stringify({ drives }), 'rig.json');
  const open = new OpenRig(rig, { guarded: false });
  const session = new Session(open, 1, () => rig.drives, console.error);
  try {
    const connection = await session.attach(rig.drives[0]);
    // The first reading asks for the state, and for the speed before and after it.
    await connection.read('speed');
    return await rateOf(() => connection.read('speed'));
  } finally {
    await session.close();
    await open.close();
  }
}

exports.measure = async (workshop) => {
  const [, path] = await workshop.serve('python3', ['-c', farEnd], /^ready (\S+)\n/);
  const python = await workshop.python('serial', pyserial);
  const [stream, link, driver, inPython] = await medians(5, [
    ...[throughStream, throughLink, throughDriver].map((through) => () => through(path)),
    python && (async () => ({ perSecond: Number((await python(path)).output) })),
  ]);
  const figure = (name, ours, against, theirs) => ({
    name,
    unit: 'a second',
    value: ours.perSecond,
    baseline: { name: against, value: theirs.perSecond },
  });
  return [
    { ...figure('exchanges on the link', link, 'serialport stream', stream), atLeastTimes: 2 },
    figure('the same', link, 'pyserial', inPython),
    figure('through the STM32 driver', driver, 'serialport stream', stream),
  ];
};
