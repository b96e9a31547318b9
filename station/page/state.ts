import { limitsText, valueText } from '../../results/wording';
import type { StationView, UnitView } from '../view';

/** Measurements go out worded too, so that the page rounds them as every report does. */
export function unitState(unit: UnitView): object {
  const measurements = unit.measurements.map((each) => ({
    ...each,
    valueText: valueText(each),
    limitsText: limitsText(each),
  }));
  return { ...unit, measurements };
}

export function stationState(view: StationView): object {
  return { ...view, unit: view.unit && unitState(view.unit) };
}
