import { limitsText, valueText } from '../../../core/results/wording';
import type { StationView, UnitView } from '../view';

/** Measurements are sent as text too, so that the page rounds them as every report does. */
export function unitState(
  { serial, attempt, verdict, reason, steps, measurements }: UnitView,
  { simulated }: StationView,
): object {
  const formatted = measurements.map((each) => ({
    ...each,
    valueText: valueText(each),
    limitsText: limitsText(each),
  }));
  return { serial, attempt, verdict, simulated, reason, steps, measurements: formatted };
}

export function stationState(view: StationView): object {
  return { ...view, unit: view.unit && unitState(view.unit, view) };
}
