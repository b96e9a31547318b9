import { readCaptureFile } from '../../../core/files/captures/capture-file';
import { formatAs } from '../../../core/measure/quantity';
import { type RecordedSpeeds, recordedSpeeds } from '../../../protocol/speed/recording';
import { requirePositive, requireTimerBits } from '../../../protocol/speed/sensor';

export interface CaptureFlags {
  readonly clock?: number;
  readonly prescaler: number;
  readonly teeth: number;
  readonly missingTeeth?: number;
  readonly timerBits: number;
  readonly average: number;
  readonly channel?: string;
}

export interface CaptureReport extends RecordedSpeeds {
  readonly file: string;
  readonly format: string;
  readonly channel?: string;
  /** Stretches of missing data between edges. */
  readonly gaps: number;
}

export function analyzeCapture(file: string, flags: CaptureFlags): CaptureReport {
  const { clock, prescaler, teeth, missingTeeth = 0, timerBits, average } = flags;
  requireTimerBits(timerBits);
  if (clock !== undefined) requirePositive('capture clock', clock, 'Hz');
  const { format, channel, runs } = readCaptureFile(file, { ...flags, countHz: clock && clock / prescaler });
  return { file, format, channel, gaps: runs.length - 1, ...recordedSpeeds(runs, { teeth, missingTeeth }, average) };
}

export function captureRows({ format, channel, edges, gaps, spanS, ...speeds }: CaptureReport): string[][] {
  return [
    ['Format', format],
    ...(channel === undefined ? [] : [['Channel', channel]]),
    ['Edges', `${edges}`],
    ...(gaps > 0 ? [['Gaps of missing data', `${gaps}, left out`]] : []),
    ['Measured over', formatAs('time', spanS * 1000)],
    ['Average speed', formatAs('speed', speeds.averageRpm)],
    ['Minimum speed', formatAs('speed', speeds.minimumRpm)],
    ['Maximum speed', formatAs('speed', speeds.maximumRpm)],
  ];
}
