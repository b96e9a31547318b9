import type { SprocketOptions } from '../../../../protocol/speed/recording';
import type { Clock } from '../../../base/clock';
import { signals } from '../../../measure/signal';
import type { InstrumentConfig, InstrumentType } from '../../device';
import { type Feed, type FeedListener, readEdgeTimes } from './feeds';
import { readTachometerSettings, resolvePaths, setting, simulate, type TachometerSettings } from './settings';
import { Tachometer } from './tachometer';

export interface TachometerConfig<Plant = unknown> extends InstrumentConfig<Tachometer, Plant> {
  readonly settings: TachometerSettings;
}

/** What a scenario's sentences have changed on the simulated sprockets, and whether a tachometer is in use. */
export const sprocketState = (): { changes: Partial<SprocketOptions>; inUse: boolean } => ({
  changes: {},
  inUse: false,
});

/** `simulateSprocket` is the simulator's side. */
export function tachometerType<Plant>(
  simulateSprocket: (
    plant: Plant,
    motor: number,
    options: SprocketOptions,
    bench: { readonly clock: Clock; readonly seed: number },
    listener: FeedListener,
  ) => Feed,
): InstrumentType<Plant> {
  return {
    key: 'tachometer',
    setting,

    resolvePaths,
    simulate,
    read(written, drive): TachometerConfig<Plant>[] {
      const settings = readTachometerSettings(written, drive.link);
      if (!settings) return [];
      const { source } = settings;
      const config: TachometerConfig<Plant> = {
        settings,
        signals: [signals.tachometerSpeed],
        capabilities: source.type === 'file' ? [] : ['speedSensor'],
        simulated: source.type === 'simulator',
        link: source.type === 'link' ? source.link : undefined,
        replays: source.type === 'file' ? source.path : undefined,
        validate: () => void (source.type === 'file' && readEdgeTimes(source, settings)),
        open(host) {
          const sprocket = host.state(sprocketState);
          sprocket.inUse = true;
          const fitted = source.type === 'simulator' ? { ...settings, ...sprocket.changes } : settings;
          const simulatedFeed = (listener: FeedListener): Feed =>
            simulateSprocket(host.plant(), drive.instrumentedMotor, fitted, host, listener);
          return new Tachometer(drive, fitted, { ...host, simulatedFeed });
        },
      };
      return [config];
    },
  };
}
