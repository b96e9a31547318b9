import type { Clock } from '../../base/clock';
import { errorMessage } from '../../base/errors';
import type { Drive, Stoppable } from '../../devices/drive';
import { formatAs } from '../../measure/quantity';
import { asReading, type NoReading } from '../../measure/reading';
import type { DriveConfig } from '../config/rig';

const pollMs = 50;
const repeatMs = 300;
const firstLastResort = 4;
const defaultHoldMs = 150;
/** A drive that has given no sign for this long will not give one by the deadline either. */
const silenceMs = 4000;
/** A heavy shaft may lose less than one step of its reading in a second. It gets this long to show that it slows. */
const slowing = { shareOfTimeout: 1 / 4, mostMs: 5000 };
/** More than the noise of a reading. */
const speedingUp = { share: 1.1, rpm: 30 };

type Rules = Pick<DriveConfig, 'stopTimeoutMs' | 'standstillRpm'> & {
  readonly family: { readonly stopHoldMs?: number };
};

/** Gives the shaft's speed where the drive cannot, or undefined if nothing measures it. */
export type MeasureShaft = (motor: number | undefined) => Promise<number | undefined>;

export interface StopOutcome {
  /** A sentence for each motor whose stop could not be confirmed. */
  readonly unconfirmed: readonly string[];
  /** The motors whose output is off, but whose shafts nothing could measure. `wasRunning` if one was seen in another state. */
  readonly unobserved: readonly { readonly motor: number | undefined; readonly wasRunning: boolean }[];
}

/** Tells a shaft that coasts from one that is being driven, whatever the state says. */
class SpeedTrend {
  private lowestRpm = Infinity;
  private lowestAtMs = 0;

  constructor(private readonly windowMs: number) {}

  /** `slower` if this is the lowest speed yet, and `driven` once it is clear that the shaft does not slow down. */
  judge(speedRpm: number, nowMs: number): { readonly slower: boolean; readonly driven: boolean } {
    const slower = speedRpm < this.lowestRpm;
    if (slower) {
      this.lowestRpm = speedRpm;
      this.lowestAtMs = nowMs;
    }
    const faster = speedRpm > this.lowestRpm * speedingUp.share + speedingUp.rpm;
    return { slower, driven: faster || nowMs - this.lowestAtMs >= this.windowMs };
  }
}

/** One motor's stop, repeated until state and speed have both said "stopped" for the hold time. */
async function stopAndConfirm(
  motor: Stoppable,
  clock: Clock,
  rules: Rules,
  measureShaft: MeasureShaft,
  sent: boolean,
): Promise<StopOutcome> {
  const { stopTimeoutMs, standstillRpm, family } = rules;
  const startMs = clock.now();
  const trend = new SpeedTrend(Math.min(stopTimeoutMs * slowing.shareOfTimeout, slowing.mostMs));
  let tries = sent ? 1 : 0;
  let sentAtMs = sent ? startMs : -Infinity;
  let heardAtMs = startMs;
  let stillSinceMs = Infinity;
  // A stop that is repeated does no harm. The last resort changes settings, and may brake.
  let repeat = !sent;
  let mayForce: boolean | undefined;
  let wasRunning = false;
  let seen: string;
  const unconfirmed = (why: string): StopOutcome => ({ unconfirmed: [why], unobserved: [] });
  for (; ; await clock.sleep(pollMs)) {
    try {
      if (repeat && clock.now() - sentAtMs >= repeatMs) {
        sentAtMs = clock.now();
        const force = ++tries >= firstLastResort && tries % 2 === 0 && mayForce;
        await (force && motor.forceStop ? motor.forceStop() : motor.stop());
      }
      const { phase, name } = await motor.state();
      const reading = await motor.read('speed').catch(asReading);
      const glitch = (reading as Partial<NoReading>).reason === 'glitch';
      const speedRpm =
        typeof reading === 'number' ? reading : glitch ? undefined : await measureShaft(motor.motorNumber);
      heardAtMs = clock.now();
      wasRunning ||= phase !== 'stopped';
      seen = `its state is ${name} and its speed ${speedRpm === undefined ? 'not measured' : formatAs('speed', speedRpm)}`;
      const turns = speedRpm !== undefined && !(Math.abs(speedRpm) <= standstillRpm);
      const shaft = turns ? trend.judge(Math.abs(speedRpm), heardAtMs) : undefined;
      mayForce = phase === 'running' || shaft?.driven;
      repeat = phase === 'running' || shaft?.slower === false;
      if (shaft && !mayForce) seen += '. It is slowing down: if it needs longer to coast, raise stopTimeout';
      stillSinceMs = phase === 'stopped' && !turns && !glitch ? Math.min(stillSinceMs, heardAtMs) : Infinity;
      if (heardAtMs - stillSinceMs >= (family.stopHoldMs ?? defaultHoldMs))
        return {
          unconfirmed: [],
          unobserved: speedRpm === undefined ? [{ motor: motor.motorNumber, wasRunning }] : [],
        };
    } catch (error) {
      // Even a link that refuses to send, such as a CAN interface with a full queue, may take the next try.
      seen = errorMessage(error);
      repeat = true;
      mayForce = true;
      stillSinceMs = Infinity;
      if (clock.now() - heardAtMs > silenceMs) return unconfirmed(seen);
    }
    if (stillSinceMs === Infinity && clock.now() - startMs > stopTimeoutMs)
      return unconfirmed(`After ${formatAs('time', stopTimeoutMs)} (stopTimeout), ${seen}`);
  }
}

/** Stops every motor of a drive and confirms it. */
export async function safeStop(
  drive: Drive,
  clock: Clock,
  rules: Rules,
  measureShaft: MeasureShaft,
): Promise<StopOutcome> {
  // The stop goes out before anything is asked.
  const [first] = await Promise.allSettled([drive.stop()]);
  const sent = first.status === 'fulfilled';
  const motors = [...((await drive.motors?.().catch(() => undefined)) ?? new Map([['', drive]]))];
  const outcomes = await Promise.all(
    motors.map(async ([name, motor]) => {
      const outcome = await stopAndConfirm(motor, clock, rules, measureShaft, sent && motor === drive);
      const unconfirmed = outcome.unconfirmed.map((why) => `${name && `${name}: `}${why.replace(/\.?$/, '.')}`);
      return { ...outcome, unconfirmed };
    }),
  );
  return {
    unconfirmed: outcomes.flatMap(({ unconfirmed }) => unconfirmed),
    unobserved: outcomes.flatMap(({ unobserved }) => unobserved),
  };
}
