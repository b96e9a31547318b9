const { once } = require('node:events');
const { connect, createServer } = require('node:net');
const { join } = require('node:path');
const { startStation } = require('./station-desk.cjs');

const scans = 40;

exports.measure = async (workshop) => {
  const [ready] = await workshop.sim('stm32-mcp', '--tcp', '0');
  let firstByteMs;
  const tap = createServer({ noDelay: true }, (host) => {
    const drive = connect({ port: Number(/:(\d+)\s*$/.exec(ready)[1]), host: '127.0.0.1', noDelay: true });
    host.on('data', () => {
      firstByteMs ??= performance.now();
    });
    for (const socket of [host, drive]) socket.on('error', () => {});
    host.pipe(drive).pipe(host);
  }).unref();
  await once(tap.listen(0, '127.0.0.1'), 'listening');
  const path = join(workshop.folder, 'port');
  const ends = [`pty,raw,echo=0,link=${path}`, `tcp:127.0.0.1:${tap.address().port},nodelay`];
  await workshop.serve('socat', ['-d', '-d', ...ends], /starting data transfer/);
  const rig = workshop.write('rig.yaml', {
    drives: { unit: { protocol: 'stm32-mcp', link: { type: 'serial', path } } },
  });
  const { scan } = await startStation(workshop, ['Then the bus voltage is above 20 V'], ['--rig', rig]);
  const delaysMs = [];
  for (let unit = 0; unit < scans; unit++) {
    const scannedMs = performance.now();
    firstByteMs = undefined;
    await scan(`SN${unit}`);
    delaysMs.push(firstByteMs - scannedMs);
  }
  delaysMs.sort((a, b) => a - b);
  return [
    { name: 'scan to first byte, median', unit: 'ms', value: delaysMs[scans / 2], atMost: 100 },
    { name: 'scan to first byte, slowest', unit: 'ms', value: delaysMs.at(-1), atMost: 100 },
  ];
};
