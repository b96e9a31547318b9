import { Mutex } from '../../base/mutex';
import type { Changes, InstrumentConfig } from '../../devices/device';
import type { DriveConfig } from '../config/rig';

/** An instrument that has to be made safe, and the drive through which it was changed. */
export interface ChangedInstrument {
  readonly drive: DriveConfig;
  readonly config: InstrumentConfig;
  readonly changes: Changes;
}

/** The instruments that have been changed and not yet made safe. Drives that share one share its entry. */
export class ChangeLog {
  private readonly entries = new Map<unknown, ChangedInstrument>();
  /** Drives that share an instrument are stopped side by side, and only one of them may undo a change. */
  readonly mutex = new Mutex();

  get all(): ChangedInstrument[] {
    return [...this.entries.values()];
  }

  find(config: InstrumentConfig): ChangedInstrument | undefined {
    return this.entries.get(config.id ?? config);
  }

  /** Gives the entry's drive, which is the first that changed it. */
  record(
    drive: DriveConfig,
    config: InstrumentConfig,
    changes: Changes | undefined,
  ): Omit<ChangedInstrument, 'changes'> {
    const entry = this.find(config) ?? { drive, config };
    if (changes) this.entries.set(config.id ?? config, { ...entry, changes });
    else this.entries.delete(config.id ?? config);
    return entry;
  }
}
