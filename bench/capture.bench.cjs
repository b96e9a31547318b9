const { appendFileSync, rmSync } = require('node:fs');
const { join } = require('node:path');
const { requireCount } = require('./repeats.cjs');

const fileBytes = 95e6;
const pulsesAtOnce = 10_000;

/** Each has a file's head, and its lines for one pulse of a 10 kHz train. */
const formats = {
  'column of timer values': ['', (pulse) => `${(pulse * 10_007) % 65_536}\n`],
  CSV: ['Time[s],tach\n', (pulse) => `${(pulse / 1e4).toFixed(9)},0\n${(pulse / 1e4 + 5e-5).toFixed(9)},1\n`],
  VCD: [
    '$timescale 1 ns $end $var wire 1 ! tach $end $enddefinitions $end\n',
    (pulse) => `#${pulse * 1e5}\n0!\n#${pulse * 1e5 + 5e4}\n1!\n`,
  ],
};

async function peakMB(workshop, [head, linesFor]) {
  const path = join(workshop.folder, workshop.write('capture', head));
  let pulses = 0;
  for (let bytes = 0; bytes < fileBytes; pulses += pulsesAtOnce) {
    const text = Array.from({ length: pulsesAtOnce }, (_, index) => linesFor(pulses + index)).join('');
    appendFileSync(path, text);
    bytes += text.length;
  }
  const probe = ['--require', join(__dirname, 'peak-memory.cjs')];
  const { output } = await workshop.drivespec(['speed', path, '--teeth', '60', '--clock', '1MHz', '--json'], probe);
  rmSync(path);
  requireCount('edges', Number(/"edges": (\d+)/.exec(output)[1]), pulses);
  return Number(/peak bytes (\d+)/.exec(output)[1]) / 1e6;
}

exports.measure = async (workshop) => {
  const figures = [];
  for (const [name, format] of Object.entries(formats)) {
    const value = await peakMB(workshop, format);
    figures.push({ name: `peak memory for a ${name} of 95 MB`, unit: 'MB', value, atMost: 250 });
  }
  return figures;
};
