import {
  describeHz,
  type FrequencyResponse,
  halfPower,
  phaseWithout,
  toDecibels,
} from '../../measure/metrics/frequency-response';
import type { SineResponse } from '../../measure/metrics/sine-fit';
import { formatNumber } from '../../measure/quantity';
import { axis, logAxis } from './chart-axis';
import {
  bandEntry,
  bandFill,
  curveColours,
  dashed,
  gridSvg,
  lineEntry,
  pageSvg,
  plotBox,
  round,
  shapes,
  symbolAt,
  symbolEntry,
  type Verdict,
  violet,
} from './chart-frame';
import { lineSvg } from './curve-svg';

export interface BodeChart {
  readonly title: string;
  readonly response: FrequencyResponse;
  /** NaN if there is none. */
  readonly bandwidthHz: number;
  /** Where the bandwidth is allowed to be. */
  readonly allowedHz?: { readonly low?: number; readonly high?: number };
  readonly verdict?: Verdict;
}

const gainBox = { ...plotBox, bottom: 258 };
const phaseBox = { ...plotBox, top: 292, bottom: 442 };
const floorDb = -60;
const errorFill = `fill="${curveColours[0]}" fill-opacity=".16"`;
const markStyle = `d="${shapes[2]}" fill="#fff" stroke="${violet}" stroke-width="1.8"`;

export function bodeSvg({ title, response, bandwidthHz, allowedHz, verdict }: BodeChart): string {
  const { left, right } = plotBox;
  const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);
  const gainsDb = response.map(({ gain }) => Math.max(toDecibels(gain), floorDb));
  const phasesDeg = response.map(({ phaseDeg }) => phaseDeg);
  const xs = logAxis((response[0]?.hz ?? 1) / 1.08, (response.at(-1)?.hz ?? 10) * 1.08, [left, right]);
  const gains = axis(Math.min(...gainsDb, -5) - 0.5, Math.max(...gainsDb, 0) + 0.5, [gainBox.bottom, gainBox.top], {
    widen: true,
  });
  const lowDeg = Math.min(...phasesDeg, -90);
  const phases = axis(lowDeg, Math.max(...phasesDeg.map(Math.round), 0), [phaseBox.bottom, phaseBox.top], {
    widen: true,
    minStep: [30, 45, 90, 180].find((step) => step * 5 >= -lowDeg),
  });
  const x = (hz: number): number => round(clamp(xs.place(hz), left, right));
  const gainY = (gain: number): number => round(clamp(gains.place(toDecibels(gain)), gainBox.top, gainBox.bottom));
  const phaseY = (deg: number): number => round(clamp(phases.place(deg), phaseBox.top, phaseBox.bottom));
  const trace = (y: (point: SineResponse) => number) => response.map((point) => ({ x: x(point.hz), y: y(point) }));
  const errorSvg = (y: (point: SineResponse, side: 'min' | 'max') => number): string => {
    const corners = [...trace((point) => y(point, 'max')), ...trace((point) => y(point, 'min')).reverse()];
    return `<path d="M${corners.map((corner) => `${corner.x} ${corner.y}`).join(' ')}Z" ${errorFill}/>`;
  };
  const [from, to] = [allowedHz?.low ?? 0, allowedHz?.high ?? Infinity].map((hz) => x(Math.max(hz, 0)));
  const found = Number.isFinite(bandwidthHz);
  const drop = `M${x(bandwidthHz)} ${gainY(halfPower)}V${gainBox.bottom}M${x(bandwidthHz)} ${phaseBox.top}V${phaseBox.bottom}`;
  const legend = [
    lineEntry('-3 dB', dashed),
    ...(found ? [symbolEntry(`bandwidth ${describeHz(bandwidthHz)}`, markStyle)] : []),
    lineEntry('uncertainty', `stroke="${curveColours[0]}" stroke-opacity=".16" stroke-width="11"`),
    ...(allowedHz ? [bandEntry] : []),
  ];
  return pageSvg({ title, verdict, box: phaseBox, legend }, [
    gridSvg(gainBox, xs, gains, '', 'gain (dB)'),
    gridSvg(phaseBox, xs, phases, 'frequency (Hz)', 'phase (°)'),
    allowedHz ? `<path d="M${from} ${gainBox.top}H${to}V${gainBox.bottom}H${from}Z" ${bandFill}/>` : '',
    errorSvg(({ gain, gainError }, side) => gainY(side === 'max' ? gain + gainError : gain - gainError)),
    errorSvg((point, side) => phaseY(phaseWithout(point, point.linkDelayMs[side]))),
    `<path d="M${left} ${gainY(halfPower)}H${right}" ${dashed}/>`,
    lineSvg(
      trace(({ gain }) => gainY(gain)),
      0,
    ),
    lineSvg(
      trace(({ phaseDeg }) => phaseY(phaseDeg)),
      0,
    ),
    found ? `<path d="${drop}" stroke="${violet}" stroke-dasharray="2 3"/>` : '',
    found ? symbolAt(x(bandwidthHz), gainY(halfPower), markStyle) : '',
  ]);
}

export function bodeCsv({ response }: BodeChart): string {
  const rows = response.map(({ hz, gain, gainError, phaseDeg }) =>
    [hz, toDecibels(gain), phaseDeg, toDecibels(gain - gainError), toDecibels(gain + gainError)]
      .map((value) => (Number.isFinite(value) ? formatNumber(value, 5) : ''))
      .join(','),
  );
  return `${['frequency (Hz),gain (dB),phase (°),least gain (dB),greatest gain (dB)', ...rows].join('\n')}\n`;
}
