import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Noise } from '../../../../../core/simulator/noise';
import { hostDrive, runners, runOn } from '../../../../helpers/drives/hosted-drives';
import { project } from '../../../../helpers/drivespec';
import { ptyPair } from '../../../../helpers/pty';

const seed = Number(process.env.ENDINGS_SEED ?? 1);
/** Each run has this many scenarios, and the last is ended with its process. */
const endingsPerRun = 4;
const runsAtOnce = 5;
const mostStopMs = 45_000;

const noWatchdog = { watchdog: undefined };
const families = [
  ['stm32-mcp', {}],
  ['stm32-mcp', { firmware: 'mcsdk-5.4', coastTime: '1 s' }],
  ['stm32-mcp', { firmware: 'mcsdk-5.4-encoder' }],
  ['stm32-mcp', { firmware: 'mcsdk-5.4', coastTime: '1 s', tcp: true }],
  ['alientek', {}],
  ['alientek', { firmware: 'alientek-demo' }],
  ['myactuator', { dialect: 'v2' }],
  ['myactuator', { dialect: 'v3' }],
  ['myactuator', { dialect: 'v4' }],
];

const scenarioEndings = [
  'Then the drive reports no fault',
  'Then the bus voltage is below 1 V',
  'When a step overruns and goes on sending',
  'When a step throws',
  'When a rejection goes unhandled',
  'When a timer throws',
  'When a step exits',
];

function fifo() {
  const path = join(project(), 'pipe');
  execFileSync('mkfifo', [path]);
  const reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return { reader, writer: openSync(path, 'w') };
}

/** Ctrl-S, typed at the far end of the runner's terminal. */
async function pausedTerminal() {
  const { a, b } = await ptyPair();
  const [keyboard, terminal] = [a, b].map((path) => openSync(path, constants.O_RDWR | constants.O_NOCTTY));
  execFileSync('stty', ['ixon'], { stdio: [terminal, 'ignore', 'ignore'] });
  return {
    stdout: terminal,
    end: async () => writeSync(keyboard, '\x13') && sleep(200),
    // The runner goes on to its end, and then waits for the terminal.
    after: (child) => child.kill('SIGKILL'),
  };
}

function fullPipe() {
  const { reader, writer } = fifo();
  return { stdout: writer, stderr: writer, end: () => {}, after: () => closeSync(reader) };
}

function closedPipe() {
  const { reader, writer } = fifo();
  return { stdout: writer, end: () => closeSync(reader) };
}

const signal = (name) => () => ({ end: (child) => child.kill(name) });
const toGroup = (name) => () => ({ end: ({ pid }) => process.kill(-pid, name) });

/** As a background job that reads its terminal: suspended again whenever it is woken. */
function keptSuspended() {
  const end = (child) => {
    const again = setInterval(() => child.kill('SIGSTOP'), 1);
    child.once('exit', () => clearInterval(again));
  };
  return { end };
}

const wait = ['And I wait 10 min'];
const printThenFail = ['And a step prints a megabyte', 'Then the bus voltage is below 1 V'];
const processEndings = [
  ...['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGTSTP', 'SIGKILL'].map((name) => [name, signal(name), wait]),
  ['SIGKILL to the group', toGroup('SIGKILL'), wait],
  ['a closed pipe', closedPipe, wait],
  ['a paused terminal', pausedTerminal, printThenFail, noWatchdog],
  ['a full pipe', fullPipe, printThenFail, noWatchdog],
  ['SIGSTOP to the group', toGroup('SIGSTOP'), wait, noWatchdog],
  ['a suspension that comes again', keptSuspended, wait, noWatchdog],
  ['an endless loop', () => ({ end: () => {} }), ['And a step never returns'], { watchdog: '5 s' }],
];

/** By the plant's own account: no current flows, and the shaft is at rest, for longer than an encoder's pause. */
async function comesToRest(drive) {
  const deadlineMs = performance.now() + mostStopMs;
  for (let sinceMs = performance.now(); performance.now() < deadlineMs; await sleep(20)) {
    if (!drive.rests()) sinceMs = performance.now();
    else if (performance.now() - sinceMs > 600) return true;
  }
  return false;
}

/** One process. The scenarios are ended at a moment of the start that the seed picks, or with the motor at speed. */
async function runOnce(index) {
  const noise = new Noise(seed, index);
  const below = (limit) => Math.floor(((noise.next() + 1) / 2) * limit);
  const [name, make, lastSteps, keys] = processEndings[index % processEndings.length];
  const [protocol, build] = families[(index + seed) % families.length];
  const drive = await hostDrive(protocol, { limits: { speed: '2000 rpm' }, ...build, ...keys });
  const start = () => [
    'Given a drive',
    'When I run the motor at 200 rpm',
    ...(below(2) ? ['And the test sees "turning"'] : ['And the test sees "driven"', `And I wait ${below(900)} ms`]),
  ];
  const endings = Array.from({ length: endingsPerRun - 1 }, () => scenarioEndings[below(scenarioEndings.length)]);
  const scenarios = [
    ...endings.flatMap((step) => [[...start(), step], ['Then the test sees "rest"']]),
    [...start(), 'And the test sees "the end"', ...lastSteps],
  ];
  const { end, after, ...output } = await make();
  const atRest = [];
  let last = Promise.resolve();
  const sees = {
    driven: async () => {
      while (!drive.motor().bridgeOn) await sleep(5);
    },
    rest: async () => atRest.push(await comesToRest(drive)),
    'the end': async (child) => {
      await end(child);
      last = (async () => {
        // The motor has to stop while the output is still blocked, or the runner still suspended.
        atRest.push(await comesToRest(drive));
        if (atRest.at(-1)) after?.(child);
        else process.kill(-child.pid, 'SIGKILL');
      })();
    },
  };
  const runner = Object.values(runners)[Math.floor(index / processEndings.length) % 2];
  await runOn({ drive }, scenarios, { runner, sees, ...output });
  await last;
  const restsOn = await comesToRest(drive);
  await drive.unplug();
  const about = `${protocol} ${JSON.stringify(build)}`;
  return [...endings, name].map((ending, at) => ({ about, ending, safe: atRest[at] === true && restsOn }));
}

it(`no ending leaves a shaft driven (seed ${seed})`, { timeout: 1_500_000 }, async () => {
  const queue = Array.from({ length: 4 * processEndings.length }, (_, index) => index);
  const results = [];
  const work = async () => {
    while (queue.length > 0) results.push(...(await runOnce(queue.shift())));
  };
  await Promise.all(Array.from({ length: runsAtOnce }, work));
  expect(results.filter(({ safe }) => !safe)).toEqual([]);
  expect(results.length).toBeGreaterThanOrEqual(200);
  expect(new Set(results.map(({ ending }) => ending)).size).toBe(scenarioEndings.length + processEndings.length);
  expect(new Set(results.map(({ about }) => about)).size).toBe(families.length);
});
