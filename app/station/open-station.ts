import { hostname } from 'node:os';
import { SpecError } from '../../core/base/errors';
import { type LimitsOptions, loadLimits } from '../../core/files/limits-file';
import type { DriveConfig } from '../../core/rig/config/rig';
import { unwatchedLimits } from '../../core/rig/safety/interlock';
import type { Operator } from '../../support/scenario/operator';
import { loadRig, Run, type RunOptions } from '../../support/scenario/run';
import { loadSteps } from '../runner/load-steps';
import { HaltLatch } from './halt-latch';
import { PromptHolder } from './prompt-holder';
import { openStore } from './records/storage/store';
import { createSerialParser } from './serial-number';
import { demoRig, unitSeed } from './simulated-unit';
import { Station } from './station';
import { hashFiles, reviewPlan } from './test-plan';

export interface StationOptions extends LimitsOptions {
  readonly plan: string;
  readonly db: string;
  readonly rigFile?: string;
  readonly driveName?: string;
  /** Globs. */
  readonly stepFiles?: readonly string[];
  readonly pattern?: string;
  readonly station?: string;
  readonly operator?: string;
  readonly toolVersion: string;
  readonly keepGoing?: boolean;
  /** Simulated units differ, and some are defective. */
  readonly demo?: boolean;
  readonly paceMs?: number;
  /** Who answers questions: `controls` is whoever has the station's controls. With nobody, a plan may ask none. */
  readonly answeredBy?: 'controls' | Operator;
}

export interface OpenStation {
  readonly station: Station;
  readonly run: Run;
  readonly warnings: readonly string[];
  /** Starts the guardian and loads the links' drivers, so that the first scan is as quick as any. Nothing is sent. */
  warmUp(): Promise<void>;
  close(): Promise<void>;
}

function replayWarning({ name, instruments }: DriveConfig): string[] {
  return Object.entries(instruments).flatMap(([key, { replays }]) =>
    replays ? `The ${key} of the drive "${name}" replays ${replays}, so every test is marked simulated.` : [],
  );
}

/** Reads and checks all that a station needs, once, and locks its drives. A mistake throws before the database is touched. */
export async function openStation(options: StationOptions): Promise<OpenStation> {
  const { answeredBy, driveName, demo } = options;
  const readSerial = createSerialParser(options.pattern);
  const rig = await loadRig(options.rigFile);
  const limits = await loadLimits(options);
  const prompts = new PromptHolder();
  const shared: RunOptions = {
    rig,
    driveName,
    limits,
    seed: 1,
    operator: answeredBy === 'controls' ? prompts : answeredBy,
  };
  const run = new Run(shared);
  const library = await loadSteps(options.stepFiles);
  const { scenarios, drives, hash } = reviewPlan(options.plan, library, run);
  const real = drives.flatMap((drive) => (drive.link.simulated ? [] : [{ drive, link: drive.link }]));
  if (demo && real[0])
    throw new SpecError(`--demo is for simulators, and the drive "${real[0].drive.name}" is real. Leave it out.`);
  const replayWarnings = drives.flatMap(replayWarning);
  const facts = {
    variant: limits?.variant ?? '',
    station: options.station ?? hostname(),
    operator: options.operator ?? '',
    plan: options.plan,
    planHash: hash,
    limitsHash: limits ? hashFiles([limits.file]) : '',
    toolVersion: options.toolVersion,
    simulated:
      replayWarnings.length > 0 || (drives.length > 0 ? drives : rig.drives).some(({ link }) => link.simulated),
  };
  await run.rig.reserve(drives);
  const store = await openStore(options.db);
  const haltLatch = new HaltLatch(options.db, facts.station, drives);
  run.rig.haltedBy = await haltLatch.restore();
  await library.runtime.runHooks('BeforeAll');
  const optionsFor = (serial: string): RunOptions => ({
    ...shared,
    seed: unitSeed(serial),
    rig: demo ? demoRig(rig, serial) : rig,
  });
  const { keepGoing, paceMs } = options;
  const parts = {
    scenarios,
    library,
    run,
    keepGoing,
    paceMs,
    store,
    prompts,
    haltLatch,
    facts,
    readSerial,
    optionsFor,
  };
  const station = new Station(parts);
  return {
    station,
    run,
    warnings: [...unwatchedLimits(rig), ...replayWarnings],
    async warmUp() {
      // A port that is missing now may come with the first unit.
      await Promise.allSettled(real.map(({ drive, link }) => run.rig.attach(drive, link)));
      await run.rig.closeLinks();
    },
    async close() {
      await station.shutDown('The station was shut down.');
      await run.close();
      store.close();
      await library.runtime.runHooks('AfterAll');
    },
  };
}
