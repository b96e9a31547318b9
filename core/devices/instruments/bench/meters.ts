import { SpecError } from '../../../base/errors';
import type { ProfilePoint } from '../../../files/profiles/profile';
import { requireSignalKind } from '../../../files/profiles/profile-file';
import { findPoint } from '../../../files/profiles/profile-parts';
import { named, optional, text, under } from '../../../measure/setting';
import { benchSignals } from '../../../measure/signal';
import type { InstrumentConfig, InstrumentHost, InstrumentType } from '../../device';
import type { RigInstrument } from '../../rig-instrument';
import { findInstrument, ProfileInstrument, safeOrder } from './profile-instrument';

const setting = named(
  "Signals that instruments give, by name. One of the bench takes the place of the supply's or the load's.",
  {
    instrument: text('The name under `instruments`.'),
    point: optional(text("The point that gives it. By default, the profile's signal of that name.")),
  },
);

class Meter extends ProfileInstrument {
  override async read(signal: string): Promise<number> {
    const value = await this.readPoint(this.point);
    return signal === benchSignals.shaftSpeed.name ? Math.abs(value) : value;
  }

  constructor(
    instrument: RigInstrument,
    private readonly point: ProfilePoint,
    host: InstrumentHost,
  ) {
    super(instrument, host);
  }
}

export const meterType: InstrumentType = {
  key: 'signals',
  setting,
  read: (written, drive) =>
    [...setting.parse(written)].map(([name, keys]) =>
      under(name, (): InstrumentConfig => {
        const instrument = findInstrument(drive, keys.instrument);
        const { profile, link } = instrument;
        const { point: pointName } = keys;
        const point =
          pointName === undefined
            ? profile.signals.get(name)
            : under('point', () => findPoint(profile.points, pointName, 'read'));
        if (!point)
          throw new SpecError(
            `The profile ${profile.name} has no such signal. Give a "point": ${[...profile.points.keys()].join(', ')}.`,
          );
        requireSignalKind(name, point);
        return {
          name,
          id: `meter ${instrument.name}`,
          uses: { instrument, point },
          link,
          simulated: !link,
          capabilities: [],
          signals: [{ name, kind: point.unit.kind }],
          safeOrder: safeOrder.meter,
          open: (host) => new Meter(instrument, point, host),
        };
      }),
    ),
};
