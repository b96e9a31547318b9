import type { ScenarioResult } from '../../results/model';
import { blamedParty } from '../../results/ranking';
import type { FinishedRun } from '../../results/run-summary';
import { isFlaky, scenarioId } from '../../results/scenario-stats';

// run.json is a stored format, so each key is named here: a change to the model must not change it by accident.
function stored(scenario: ScenarioResult): object {
  const { name, feature, uri, line, tags, rig, attempts, status, message, startedAt, durationMs } = scenario;
  return {
    id: scenarioId(scenario),
    name,
    feature,
    uri,
    line,
    tags,
    rig,
    attempts,
    flaky: isFlaky(scenario) || undefined,
    loop: scenario.loop,
    seed: scenario.seed,
    status,
    blame: blamedParty(scenario),
    message,
    notes: scenario.notes,
    skipCode: scenario.skipCode,
    reproduce: scenario.reproduce,
    startedAt,
    durationMs: Math.round(durationMs * 1000) / 1000,
    drives: scenario.drives.map(({ name, protocol, link, simulated, firmware }) => ({
      name,
      protocol,
      link,
      simulated,
      firmware,
    })),
    instruments: scenario.instruments?.map(({ name, protocol, link, simulated, identity, serialNumber }) => ({
      name,
      protocol,
      link,
      simulated,
      identity,
      serialNumber,
    })),
    measurements: scenario.measurements.map(
      ({ name, value, unit, low, high, exclusive, label, pass, marginal, gaps }) => ({
        name,
        value,
        unit,
        low,
        high,
        exclusive,
        label,
        pass,
        marginal,
        gaps,
      }),
    ),
    earlierAttempts: scenario.earlier?.map(stored),
  };
}

/** Strict JSON parsers refuse half of a surrogate pair. */
function wellFormed(_: string, value: unknown): unknown {
  return typeof value === 'string' ? value.replace(/\p{Cs}/gu, '\ufffd') : value;
}

/** run.json, with a scenario on each line. */
export function* runJson({ start, summary, scenarios }: FinishedRun): Generator<string> {
  const { verdict, simulated, seed, exitCode, interruptedBy, durationMs, counts } = summary;
  const { rig, runId, startedAt, toolVersion } = start;
  const problems = summary.problems.map(({ blame, message }) => ({ blame, message }));
  const outcome = { format: 1, verdict, simulated, seed, exitCode, interruptedBy };
  const { flaky, soak, rigs, requirements, changes } = summary.findings ?? {};
  const shard = start.shard && { index: start.shard.index, count: start.shard.count };
  const facts = { rig, shard, runId, toolVersion, startedAt, durationMs, counts, flaky, loops: soak?.loops };
  const lists = { problems, unfinished: summary.unfinished, rigs, requirements, changes };
  const head = JSON.stringify({ ...outcome, ...facts, ...lists }, wellFormed, 2);
  yield `${head.slice(0, -'\n}'.length)},\n  "scenarios": [`;
  let separator = '';
  for (const scenario of scenarios()) {
    yield `${separator}\n    ${JSON.stringify(stored(scenario), wellFormed)}`;
    separator = ',';
  }
  yield '\n  ]\n}\n';
}
