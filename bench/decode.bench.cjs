const { closeSync, openSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { FrameReader: AlientekReader } = require('../dist/protocol/alientek/reader');
const { FrameReader: Stm32Reader } = require('../dist/protocol/stm32-mcp/frame');
const { medians, requireCount } = require('./repeats.cjs');

const streamBytes = 20e6;
const chunkBytes = 16_384;
const logFrames = 500_000;

/** Each has a stream's repeating unit, and a reader that calls `found` for each valid frame. */
const readers = {
  'stm32-mcp reader': {
    frames: ['F004DC050000D6', 'F0021800 0B', 'F000F0'],
    start(found) {
      const reader = new Stm32Reader('replies');
      return (chunk) => {
        for (const frame of reader.push(chunk)) if (frame.valid) found();
      };
    },
  },
  'alientek reader': {
    frames: ['C51105DC246E5C'],
    start(found) {
      const reader = new AlientekReader('from-drive', 'high-first', { frame: found, noise: () => {} });
      return (chunk) => reader.push(chunk);
    },
  },
};

function read({ frames, start }) {
  const unit = Buffer.from(frames.join('').replaceAll(' ', ''), 'hex');
  const repeats = Math.floor(streamBytes / unit.length);
  const stream = Buffer.alloc(repeats * unit.length, unit);
  let count = 0;
  const push = start(() => count++);
  const startMs = performance.now();
  for (let at = 0; at < stream.length; at += chunkBytes) push(stream.subarray(at, at + chunkBytes));
  const rateMBps = stream.length / 1000 / (performance.now() - startMs);
  requireCount('frames', count, repeats * frames.length);
  return { rateMBps };
}

/** A servo that is polled for its status, with readings that change. */
function logLine(_, index) {
  const reply = Buffer.from([0x9c, 30 + (index % 7), 0, 0, 0, 0, 0, 0]);
  reply.writeInt16LE((index % 401) - 200, 2);
  reply.writeInt16LE(index % 3001, 4);
  reply.writeUInt16LE(index % 16_384, 6);
  const frame = index % 2 ? `241#${reply.toString('hex').toUpperCase()}` : '141#9C00000000000000';
  return `(${(1_700_000_000 + index / 1000).toFixed(6)}) can0 ${frame}\n`;
}

async function candump(workshop) {
  const log = workshop.write('bus.log', Array.from({ length: logFrames }, logLine).join(''));
  const python = await workshop.python('can', 'import can, sys; print(sum(1 for _ in can.LogReader(sys.argv[1])))');
  const decode = async () => {
    const path = join(workshop.folder, 'decoded.txt');
    const file = openSync(path, 'w');
    const { seconds } = await workshop
      .drivespec(['decode', 'myactuator', log], [], file)
      .finally(() => closeSync(file));
    requireCount('decoded frames', readFileSync(path, 'latin1').match(/: motor 1\b/g)?.length, logFrames);
    return { seconds };
  };
  const merelyRead = async () => {
    const { seconds, output } = await python(log);
    requireCount('frames from python-can', Number(output), logFrames);
    return { seconds };
  };
  const [ours, theirs] = await medians(5, [decode, python && merelyRead]);
  const baseline = { name: 'python-can', value: theirs.seconds };
  return { name: 'a candump log of 500,000 frames', unit: 's', value: ours.seconds, baseline, atMostTimes: 1 };
}

exports.measure = async (workshop) => {
  const rates = await medians(
    5,
    Object.values(readers).map((reader) => () => read(reader)),
  );
  const figure = (name, index) => ({ name, unit: 'MB/s', value: rates[index].rateMBps, atLeast: 20 });
  return [...Object.keys(readers).map(figure), await candump(workshop)];
};
