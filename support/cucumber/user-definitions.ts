import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SpecError } from '../../core/base/errors';
import type { StepOptions } from '../../core/devices/drives/user/user-driver-types';
import { formatAs } from '../../core/measure/quantity';
import { returnedFalse } from './check-steps';
import { definers, setLastStepLocation } from './cucumber-adapter';
import { scenarios, stepTimeoutFor } from './world';

type Code = (this: object, ...values: unknown[]) => unknown;

const defaultTimeoutMs = 60_000;

/** Cucumber's own timeout cannot be extended while the step waits, so this one replaces it. */
function withTimeout(code: Code, timeoutMs: number): Code {
  async function timed(this: object, ...values: unknown[]): Promise<unknown> {
    const stepTimeout = stepTimeoutFor(this);
    const timedOut = new Promise((_, reject) => {
      const onTimeout = (): void => {
        if (stepTimeout.waits === 0)
          reject(new SpecError(`The step did not end within ${formatAs('time', timeoutMs)}.`));
      };
      stepTimeout.timeout = setTimeout(onTimeout, timeoutMs);
    });
    const { timeout } = stepTimeout;
    try {
      const work = Promise.race([code.apply(this, values), timedOut]);
      // A step that is abandoned may never end, and its timer must not keep the process alive.
      return await (scenarios.get(this)?.race(work) ?? work);
    } finally {
      clearTimeout(timeout);
    }
  }
  // Cucumber checks the number of arguments.
  return Object.defineProperty(timed, 'length', { value: code.length });
}

/** The compiler turns a module's own `this` into `exports` or `void 0`. */
const usesThis = /\bthis\b|(\bexports|\(void 0\))\.(drive|read|check|wait|skip|attach)\b/;

const isArrow = (code: Code): boolean => /^(async\b\s*)?(\(|\w+\s*=>)/.test(String(code));

/** Explains two mistakes that Cucumber does not: a check that is returned, which would pass, and `this` in an arrow function. */
function explainMistakes(keyword: string, code: Code): Code {
  async function explained(this: object, ...values: unknown[]): Promise<unknown> {
    let result: unknown;
    try {
      result = await code.apply(this, values);
    } catch (error) {
      if (error instanceof TypeError && isArrow(code) && usesThis.test(String(code)))
        error.message += '. An arrow function does not get the World as "this": write "async function () { … }".';
      throw error;
    }
    if (keyword === 'Then' && result === false) throw returnedFalse();
    return result;
  }
  return Object.defineProperty(explained, 'length', { value: code.length });
}

function parseArguments(keyword: string, args: readonly unknown[]): [options: object, code: Code] {
  const code = args.at(-1);
  const first = args.length > 1 ? args[0] : {};
  const options = (typeof first === 'string' ? { tags: first } : first) as StepOptions;
  const { timeout = defaultTimeoutMs } = options;
  if (typeof code !== 'function') throw new TypeError(`The last argument of ${keyword} must be a function.`);
  if (!(timeout > 0 && timeout < 2 ** 31))
    throw new RangeError(`The timeout of ${keyword} is ${timeout}. Give milliseconds, from 1 to ${2 ** 31 - 1}.`);
  return [{ ...options, timeout: -1 }, withTimeout(explainMistakes(keyword, code as Code), timeout)];
}

/** `definer` is the function that the user's file called. */
export function defineUserStep(
  keyword: 'Given' | 'When' | 'Then',
  pattern: string | RegExp,
  args: readonly unknown[],
  definer: (...args: never[]) => void,
): void {
  definers[keyword](pattern, ...parseArguments(keyword, args));
  const caller = { stack: '' };
  Error.captureStackTrace(caller, definer);
  const [, file, line] = /^\s+at (?:.*? \()?(.+):(\d+):\d+\)?$/m.exec(caller.stack) ?? [];
  if (file) setLastStepLocation(relative('.', file.startsWith('file:') ? fileURLToPath(file) : file), Number(line));
}

export function defineUserHook(keyword: 'Before' | 'After', args: readonly unknown[]): void {
  definers[keyword](...parseArguments(keyword, args));
}
