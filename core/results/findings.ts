import type { InstrumentUsed } from '../link/instrument-used';
import type { Baseline } from './baseline';
import { type Changes, compareWithBaseline } from './changes';
import { listInstruments } from './instruments';
import type { Counts, DriveUsed, RunEnd, RunStart, RunVerdict, ScenarioResult } from './model';
import { type Requirement, summarizeRequirements } from './requirements';
import { isFlaky, type ScenarioStats, StatsCollector, scenarioId } from './scenario-stats';
import { noCounts } from './verdict';

export interface RigSummary {
  readonly name: string;
  readonly counts: Counts;
  readonly drives: readonly DriveUsed[];
  readonly instruments?: readonly InstrumentUsed[];
  /** False if its run was killed or interrupted, or went wrong outside any scenario. */
  readonly complete: boolean;
}

/** What the reports say about a run besides its verdict. */
export interface Findings {
  readonly flaky: number;
  readonly rigs: readonly RigSummary[];
  readonly requirements: readonly Requirement[];
  readonly changes?: Changes;
  /** Only if the suite was looped. */
  readonly soak?: { readonly loops: number; readonly stats: readonly ScenarioStats[] };
}

/** One run among those that a report covers. It has no end if it was killed. */
export interface RunPart {
  readonly start: RunStart;
  readonly end?: RunEnd;
}

const isComplete = ({ end }: RunPart): boolean => end !== undefined && !end.interruptedBy && end.problems.length === 0;

const listRigs = ({ start }: RunPart): readonly string[] => start.rigs ?? [start.rig];

/** Collects findings from the results, one at a time. */
export class FindingsCollector {
  private readonly stats = new StatsCollector();
  private readonly rigs = new Map<string, { counts: Counts; drives: Map<string, DriveUsed> }>();
  private readonly instruments = new Map<string, InstrumentUsed[]>();
  private flaky = 0;
  private loops = 0;

  constructor(
    private readonly start: RunStart,
    private readonly baseline?: Baseline,
  ) {}

  add(scenario: ScenarioResult): void {
    this.stats.add({ ...scenario, id: scenarioId(scenario) });
    if (isFlaky(scenario)) this.flaky++;
    this.loops = Math.max(this.loops, scenario.loop ?? 0);
    const rig = this.rigs.get(scenario.rig) ?? { counts: noCounts(), drives: new Map<string, DriveUsed>() };
    this.rigs.set(scenario.rig, rig);
    rig.counts[scenario.status]++;
    if (scenario.instruments)
      this.instruments.set(
        scenario.rig,
        listInstruments([{ instruments: this.instruments.get(scenario.rig) }, scenario]),
      );
    for (const drive of scenario.drives) {
      // A scenario that ended before the drive answered does not know its firmware.
      if (drive.firmware) rig.drives.delete(`${drive.name}\n`);
      const known = !drive.firmware && [...rig.drives.values()].some(({ name }) => name === drive.name);
      const key = `${drive.name}\n${drive.firmware ?? ''}`;
      if (!known && !rig.drives.has(key)) rig.drives.set(key, drive);
    }
  }

  /** `noProblems` is false if scenarios of the suite may be missing. */
  findings(parts: readonly RunPart[], { verdict }: RunVerdict, noProblems: boolean): Findings {
    const { start, baseline, flaky, loops } = this;
    const stats = this.stats.all;
    const names = new Set([...parts.flatMap(listRigs), ...this.rigs.keys()]);
    const isWholeRun = noProblems && !start.shard && verdict !== 'aborted' && parts.every(isComplete);
    return {
      flaky,
      rigs: [...names].map((name) => ({
        name,
        counts: this.rigs.get(name)?.counts ?? noCounts(),
        drives: [...(this.rigs.get(name)?.drives.values() ?? [])],
        instruments: this.instruments.get(name),
        complete: parts.filter((part) => listRigs(part).includes(name)).every(isComplete),
      })),
      requirements: summarizeRequirements(stats, isWholeRun, start.requirementUrl),
      changes: baseline && compareWithBaseline(baseline, stats, start.shard !== undefined),
      soak: loops > 0 ? { loops, stats } : undefined,
    };
  }
}
