import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { SpecError } from '../../../core/base/errors';
import { alignColumns } from '../../../core/base/plain-text';
import { formatNumber, parseAs, parseQuantity } from '../../../core/measure/quantity';
import { under } from '../../../core/measure/setting';
import type { Kind } from '../../../core/measure/unit';
import { calculateDesign, type Design, type ErrorAt } from '../../../protocol/speed/design';
import { fixedPointSpeed, type RoutineWords } from '../../../protocol/speed/fixed-point';
import { describeNoSpeed, type SpeedOutcome } from '../../../protocol/speed/outcome';
import { calculatedSpeed, PeriodMeter } from '../../../protocol/speed/period-meter';
import { suggestBaseRpm } from '../../../protocol/speed/scaling';
import {
  defaultTimerBits,
  type ExactSpeed,
  maxMeasurableRpm,
  maxTimerCount,
  perUnitOfBase,
  type Sensor,
} from '../../../protocol/speed/sensor';
import { parseCounts } from '../../../steps/speed/speed-system';
import { examples, wholeNumber } from '../common/options';
import { analyzeCapture, type CaptureFlags, captureRows } from './speed-capture';

interface SpeedOptions extends CaptureFlags {
  readonly base?: number;
  readonly top?: number;
  readonly timerValues?: boolean;
  readonly signExtension?: boolean;
  readonly json?: boolean;
}

interface Reading {
  readonly input: number;
  readonly calculated: SpeedOutcome<ExactSpeed & { readonly delta: number; readonly perUnitOfBase?: number }>;
  readonly fixedPoint?: SpeedOutcome<RoutineWords>;
}

interface SpeedReport {
  readonly sensor: Sensor;
  readonly greatestRpm: number;
  /** Below this speed the timer wraps between two teeth, and the shaft reads fast. */
  readonly timerWrapRpm: number;
  readonly design?: Design;
  readonly warnings: readonly string[];
  readonly readings: readonly Reading[];
}

const rpm = (value: number): string => `${formatNumber(value)} rpm`;
const percent = (value: number): string => `${formatNumber(value, 3)} %`;
const tolerableScaleErrorPercent = 0.1;

function findWarnings(sensor: Sensor, { scaleErrorPercent, factor, baseRpm }: Design): string[] {
  if (Math.abs(scaleErrorPercent) <= tolerableScaleErrorPercent) return [];
  const size = percent(Math.abs(scaleErrorPercent));
  const side = scaleErrorPercent > 0 ? 'high' : 'low';
  return [
    `Fixed-point speeds read ${size} ${side}, because ${factor} × ${rpm(baseRpm)} is not ${rpm(maxMeasurableRpm(sensor))}. ` +
      'Choose a base speed that divides the greatest measurable speed.',
  ];
}

function calculateReport(inputs: readonly number[], options: SpeedOptions): SpeedReport {
  const { clock: clockHz, prescaler, teeth, timerBits, top, timerValues } = options;
  if (clockHz === undefined) throw new SpecError('Give the capture clock, like --clock 20MHz, or name a capture file.');
  const sensor = { clockHz, prescaler, teeth, timerBits };
  const meter = new PeriodMeter(sensor, options);
  const baseRpm = top === undefined ? options.base : suggestBaseRpm(sensor, top);
  const design = baseRpm === undefined ? undefined : calculateDesign(sensor, baseRpm, options);
  if (timerValues && inputs.length === 0) throw new SpecError('--timer-values needs the values, such as 65500 29.');
  if (options.signExtension && !design) throw new SpecError('--sign-extension needs --base or --top.');
  const readings = inputs.map((input): Reading => {
    const period = timerValues ? meter.capture(input) : meter.addDelta(input);
    const exact = calculatedSpeed(sensor, period);
    const ofBase = exact.outcome === 'speed' && baseRpm ? { perUnitOfBase: perUnitOfBase(exact.rpm, baseRpm) } : {};
    const fixedPoint = design && fixedPointSpeed(design, period, options);
    return { input, calculated: { ...exact, ...ofBase }, fixedPoint };
  });
  return {
    sensor,
    greatestRpm: maxMeasurableRpm(sensor),
    timerWrapRpm: maxMeasurableRpm(sensor) / maxTimerCount(sensor),
    design,
    warnings: design ? findWarnings(sensor, design) : [],
    readings,
  };
}

function designRows(design: Design): string[][] {
  const { factor, firstOverOnePercent: first } = design;
  const error = (at: ErrorAt): string => `${formatNumber(at.rpm, 4)} rpm (${percent(at.percent)}) at delta ${at.delta}`;
  const shift = Math.log2(factor);
  return [
    ['Base speed', rpm(design.baseRpm)],
    ['Scaling factor', Number.isInteger(shift) ? `${factor} (a left shift by ${shift})` : `${factor}`],
    ['Format', `Q${design.q}`],
    ['Measurable range', `${rpm(design.slowestRpm)} to ${rpm(design.fastestRpm)}`],
    ['Valid deltas', `${design.minDelta} to ${design.maxDelta}`],
    ['Top reading', `${rpm(design.topReadingRpm)}, where one count is ${formatNumber(design.topStepRpm, 4)} rpm`],
    ['Worst error', error(design.worstError)],
    ['Worst relative error', error(design.worstRelativeError)],
    ['First error over 1 %', first ? `at delta ${first.delta}` : 'none'],
  ];
}

function readingRow({ input, calculated, fixedPoint }: Reading): string[] {
  if (calculated.outcome !== 'speed') return [`${input}`, describeNoSpeed(calculated)];
  const { delta, radPerS, perUnit, perUnitOfBase: ofBase } = calculated;
  const numbers = [input, delta, calculated.rpm, radPerS, perUnit, ...(ofBase === undefined ? [] : [ofBase])];
  const cells = numbers.map((value) => formatNumber(value));
  if (!fixedPoint) return cells;
  return [...cells, fixedPoint.outcome === 'speed' ? rpm(fixedPoint.rpm) : describeNoSpeed(fixedPoint)];
}

function formatReport({ sensor, design, readings, warnings, ...limits }: SpeedReport, timerValues = false): string {
  const { clockHz, prescaler, teeth, timerBits } = sensor;
  const figures = alignColumns([
    ['Timer', `${formatNumber(clockHz / 1e6, 10)} MHz, prescaler ${prescaler}, ${timerBits} bits`],
    ['Teeth', `${teeth}`],
    ['Greatest measurable speed', rpm(limits.greatestRpm)],
    ['Timer wraps unseen below', rpm(limits.timerWrapRpm)],
    ...(design ? designRows(design) : [['Fixed point', 'add --base or --top for its figures']]),
  ]);
  const head = [timerValues ? 'timer' : 'input', 'delta', 'rpm', 'rad/s', 'pu of greatest'];
  const table = [design ? [...head, 'pu of base', 'fixed point'] : head, ...readings.map(readingRow)];
  const warned = warnings.map((warning) => `Warning: ${warning}`);
  return [figures.join('\n'), ...warned, ...(readings.length > 0 ? [alignColumns(table).join('\n')] : [])].join('\n\n');
}

/** A number with no unit is in the kind's base unit. */
function quantityOption(flag: string, kind: Kind): (text: string) => number {
  return (text) =>
    under(flag, () => {
      const { value, unit } = parseQuantity(text);
      return unit.kind === 'number' ? value : parseAs(kind, text);
    });
}

function speed(words: readonly string[], options: SpeedOptions): void {
  const [file, ...others] = words.filter(
    (word) =>
      !/^[-+]?(0x[\da-f]+|\d[\d.]*(e[-+]?\d+)?)?([,\s].*)?$/is.test(word) || (existsSync(word) && /\D/.test(word)),
  );
  if (file === undefined) {
    if (options.channel !== undefined || options.missingTeeth !== undefined)
      throw new SpecError('--channel and --missing-teeth are for a capture file. Name one.');
    const report = calculateReport(
      words.flatMap((text) => parseCounts(text.replace(/,$/, ''))),
      options,
    );
    console.log(options.json ? JSON.stringify(report, null, 2) : formatReport(report, options.timerValues));
    return;
  }
  if (words.length > 1)
    throw new SpecError(`"${others[0] ?? file}" is not a number. Give counts, or one capture file.`);
  if (options.base !== undefined || options.top !== undefined || options.signExtension)
    throw new SpecError('--base, --top and --sign-extension are for counts, not for a capture file.');
  const report = analyzeCapture(file, options);
  console.log(options.json ? JSON.stringify(report, null, 2) : alignColumns(captureRows(report)).join('\n'));
}

export function speedCommand(program: Command): void {
  const top = new Option('--top <speed>', "the motor's top speed: chooses a base whose factor is a power of two");
  program
    .command('speed')
    .description(
      'Print the design figures of a speed measurement, and turn capture deltas or a capture file into speeds.',
    )
    .argument(
      '[counts...]',
      'capture deltas, timer values with --timer-values, or one capture file (CSV, VCD, timer values)',
    )
    .option('--clock <frequency>', 'the capture clock, such as 20MHz', quantityOption('--clock', 'frequency'))
    .requiredOption('--teeth <n>', 'teeth on the sprocket', wholeNumber(1))
    .option('--missing-teeth <n>', 'how many of them are missing, in a capture file', wholeNumber(0))
    .option('--channel <name>', 'the channel of the capture file')
    .option('--prescaler <n>', 'clock cycles for each count of the timer', wholeNumber(1), 1)
    .option('--base <speed>', 'the base speed, such as 5000rpm', quantityOption('--base', 'speed'))
    .addOption(top.argParser(quantityOption('--top', 'speed')).conflicts('base'))
    .option('--timer-bits <n>', 'the width at which the timer wraps', wholeNumber(1), defaultTimerBits)
    .option('--timer-values', 'the counts are captured timer values, not deltas')
    .option('--average <n>', 'use the mean of the last n periods', wholeNumber(1), 1)
    .option('--sign-extension', 'run the fixed-point routine with SXM = 1, where some deltas read low')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples(
        'drivespec speed --clock 20MHz --prescaler 32 --teeth 25 --top 23000rpm',
        'drivespec speed --clock 20MHz --prescaler 4 --teeth 25 --base 5000rpm 2047 2400 4000',
        'drivespec speed --clock 20MHz --prescaler 32 --teeth 25 --timer-values 65500 29 --json',
        'drivespec speed capture.vcd --channel 5 --teeth 200',
      ),
    )
    .action(speed);
}
