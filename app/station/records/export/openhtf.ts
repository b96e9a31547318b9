import { createHash } from 'node:crypto';
import type { Measurement } from '../../../../core/measure/range';
import { listInstruments } from '../../../../core/results/instruments';
import type { Status } from '../../../../core/results/model';
import { traceLines } from '../../../../core/results/wording';
import type { UnitScenario } from '../../record';
import type { StoredRecord } from '../query/read';

const phaseOutcomes: Record<Status, { outcome: string; result: string }> = {
  passed: { outcome: 'PASS', result: 'CONTINUE' },
  failed: { outcome: 'FAIL', result: 'FAIL_AND_CONTINUE' },
  skipped: { outcome: 'SKIP', result: 'SKIP' },
  error: { outcome: 'ERROR', result: 'STOP' },
  aborted: { outcome: 'ERROR', result: 'STOP' },
};

/** Name, UN/CEFACT code and suffix. Any other unit goes by its symbol, with no code. */
const units: Record<string, readonly [string, string, string?]> = {
  rpm: ['revolutions per minute', 'RPM', 'r/min'],
  A: ['ampere', 'AMP'],
  mA: ['milliampere', '4K'],
  V: ['volt', 'VLT'],
  mV: ['millivolt', '2Z'],
  W: ['watt', 'WTT'],
  ms: ['millisecond', 'C26'],
  s: ['second [unit of time]', 'SEC'],
  '°C': ['degree Celsius', 'CEL'],
  '°': ['degree [unit of angle]', 'DD'],
  N·m: ['newton metre', 'NU'],
  Hz: ['hertz', 'HTZ'],
  '%': ['percent', 'P1'],
};

const logLevels = { info: 20, error: 40 };
const codeInfo = (name: string): object => ({ name, docstring: null, sourcecode: '' });
const isMarginal = ({ measurements }: UnitScenario): boolean => measurements.some(({ marginal }) => marginal);

function toValidator({ low, high, exclusive }: Measurement): string {
  if (low === high) return `x == ${low}`;
  return [low, 'x', high].filter((part) => part !== undefined).join(exclusive ? ' < ' : ' <= ');
}

function toMeasurement(measurement: Measurement, name: string): object {
  const { value, unit, low, high, label, pass } = measurement;
  const [unitName, code, suffix = unit] = units[unit] ?? [unit, null];
  return {
    name,
    outcome: pass ? 'PASS' : 'FAIL',
    measured_value: value ?? 'nan',
    validators: low === undefined && high === undefined ? undefined : [toValidator(measurement)],
    units: unit ? { name: unitName, code, suffix } : undefined,
    docstring: label,
  };
}

/** They are keyed by name, so a second `speed` becomes `speed (2)`. */
function toMeasurements({ measurements }: UnitScenario): object {
  const named = new Map<string, object>();
  for (const measurement of measurements) {
    let { name } = measurement;
    for (let count = 2; named.has(name); count++) name = `${measurement.name} (${count})`;
    named.set(name, toMeasurement(measurement, name));
  }
  return Object.fromEntries(named);
}

function toPhase(scenario: UnitScenario, index: number, attachments: object): object {
  const { name, status, startedAt, durationMs } = scenario;
  return {
    name,
    descriptor_id: index + 1,
    subtest_name: null,
    codeinfo: codeInfo(name),
    start_time_millis: Date.parse(startedAt),
    end_time_millis: Date.parse(startedAt) + Math.round(durationMs),
    outcome: phaseOutcomes[status].outcome,
    marginal: isMarginal(scenario),
    result: { phase_result: phaseOutcomes[status].result },
    measurements: toMeasurements(scenario),
    attachments,
    options: {
      name: null,
      timeout_s: null,
      run_if: null,
      requires_state: false,
      force_repeat: false,
      repeat_on_measurement_fail: false,
      repeat_on_timeout: false,
      repeat_limit: null,
      run_under_pdb: false,
      phase_name_case: 'KEEP',
      stop_on_measurement_fail: false,
    },
    diagnosers: [],
    diagnosis_results: [],
    failure_diagnosis_results: [],
  };
}

function traceAttachment({ trace }: StoredRecord): object {
  if (trace.length === 0) return {};
  const bytes = Buffer.from(`${traceLines(trace).join('\n')}\n`);
  const sha1 = createHash('sha1').update(bytes).digest('hex');
  return { 'trace.txt': { mimetype: 'text/plain', sha1, data: bytes.toString('base64') } };
}

function toLogRecord({ status, message, startedAt, durationMs }: UnitScenario): object {
  return {
    level: status === 'skipped' ? logLevels.info : logLevels.error,
    logger_name: 'drivespec',
    source: 'drivespec',
    lineno: 0,
    timestamp_millis: Date.parse(startedAt) + Math.round(durationMs),
    message,
  };
}

/** A scenario is a phase. */
export function toOpenHtf(record: StoredRecord): object {
  const { verdict, scenarios, plan } = record;
  const firstBad = scenarios.findIndex(({ status }) => status !== 'passed' && status !== 'skipped');
  const traced = firstBad < 0 ? scenarios.length - 1 : firstBad;
  return {
    dut_id: record.serial,
    station_id: record.station,
    start_time_millis: Date.parse(record.startedAt),
    end_time_millis: Date.parse(record.endedAt ?? record.startedAt),
    outcome: verdict.toUpperCase(),
    outcome_details: verdict === 'pass' ? [] : [{ code: record.failure || verdict, description: record.reason }],
    marginal: verdict === 'pass' && scenarios.some(isMarginal),
    metadata: {
      test_name: plan,
      config: {},
      record_id: record.id,
      attempt: record.attempt,
      simulated: record.simulated,
      variant: record.variant,
      operator: record.operator,
      firmware: record.firmware ?? null,
      ...(scenarios.some(({ instruments }) => instruments) && { instruments: listInstruments(scenarios) }),
      plan_hash: record.planHash,
      limits_hash: record.limitsHash,
      tool_version: record.toolVersion,
    },
    code_info: codeInfo(plan),
    phases: scenarios.map((one, index) => toPhase(one, index, index === traced ? traceAttachment(record) : {})),
    subtests: [],
    branches: [],
    diagnosers: [],
    diagnoses: [],
    log_records: scenarios.filter(({ message }) => message).map(toLogRecord),
  };
}
