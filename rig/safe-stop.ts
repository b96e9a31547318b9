import type { Drive, Stoppable } from '../drive/drive';
import type { Clock } from '../link/clock';
import { messageOf } from '../measure/failure';
import { formatAs } from '../measure/quantity';
import type { DriveConfig } from './rig';

const pollMs = 50;
const repeatMs = 300;
const plainTries = 3;
const defaultHoldMs = 150;
/** A drive that has given no sign for this long will not give one by the deadline either. */
const silenceMs = 4000;

type Rules = Pick<DriveConfig, 'stopTimeoutMs' | 'standstillRpm'> & {
  readonly protocol: { readonly stopHoldMs?: number };
};

/** Undefined once state and speed have both said "stopped" for the hold time; else what was last seen. */
async function stopAndConfirm(
  motor: Stoppable,
  clock: Clock,
  rules: Rules,
  tries: number,
): Promise<string | undefined> {
  const startMs = clock.now();
  let [sentAtMs, heardAtMs] = [tries > 0 ? startMs : -Infinity, startMs];
  let stillSinceMs: number | undefined;
  let mustRepeat = tries === 0;
  let lastSpeedRpm = Infinity;
  for (let seen = 'nothing'; ; await clock.sleep(pollMs)) {
    try {
      if (mustRepeat && clock.now() - sentAtMs >= repeatMs) {
        sentAtMs = clock.now();
        await (++tries > plainTries && tries % 2 === 0 && motor.forceStop ? motor.forceStop() : motor.stop());
      }
      const { phase, name } = await motor.state();
      const speedRpm = await motor.read('speed');
      heardAtMs = clock.now();
      seen = `its state is ${name} and its speed ${formatAs('speed', speedRpm)}`;
      const still = Math.abs(speedRpm) <= rules.standstillRpm;
      // A shaft that does not slow down is being driven, whatever the state says.
      mustRepeat = phase === 'running' || !(still || Math.abs(speedRpm) < lastSpeedRpm);
      lastSpeedRpm = Math.abs(speedRpm);
      stillSinceMs = phase === 'stopped' && still ? (stillSinceMs ?? heardAtMs) : undefined;
      if (stillSinceMs !== undefined && heardAtMs - stillSinceMs >= (rules.protocol.stopHoldMs ?? defaultHoldMs))
        return undefined;
    } catch (error) {
      // Even a link that refuses to send, such as a CAN interface with a full queue, may take the next try.
      [seen, mustRepeat, stillSinceMs] = [messageOf(error), true, undefined];
      if (clock.now() - heardAtMs > silenceMs) return seen;
    }
    if (stillSinceMs === undefined && clock.now() - startMs > rules.stopTimeoutMs) {
      return `After ${formatAs('time', rules.stopTimeoutMs)} (stopTimeout), ${seen}`;
    }
  }
}

/** Stops every motor of a drive and confirms it. Gives a sentence for each one whose stop could not be confirmed. */
export async function safeStop(drive: Drive, clock: Clock, rules: Rules): Promise<string[]> {
  // The stop goes out before anything is asked.
  const sent = await drive.stop().then(
    () => true,
    () => false,
  );
  const motors = (await drive.motors?.().catch(() => undefined)) ?? new Map([['', drive]]);
  const outcomes = [...motors].map(async ([name, motor]) => {
    const seen = await stopAndConfirm(motor, clock, rules, sent && motor === drive ? 1 : 0);
    return seen === undefined ? [] : [`${name && `${name}: `}${seen.replace(/\.?$/, '.')}`];
  });
  return (await Promise.all(outcomes)).flat();
}
