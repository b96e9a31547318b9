import { type Command, Option } from 'commander';
import { Timeline } from '../../../core/base/clock';
import { RigError, SpecError } from '../../../core/base/errors';
import { oneLine } from '../../../core/base/plain-text';
import { readChunks } from '../../../core/files/logs/recording';
import { familyNames, findBuiltInFamily } from '../../../core/rig/config/families';
import type { CanFrame } from '../../../protocol/can';
import type { DecodeOptions, Decoder, Direction } from '../../../protocol/decoder';
import { addFamilyHelp, flagName } from '../common/family-help';
import { OutputBuffer } from './decode-buffer';
import { canJob, type Job, type JobOptions, type Output, serialJob } from './decode-jobs';

type Flags = JobOptions & DecodeOptions;

const directions: readonly Direction[] = ['from-drive', 'to-drive'];

/** `familyFlags` are the keys of the flags that only some families take. */
function startJob(name: string, options: Flags, familyFlags: readonly string[], output: Output): Job {
  const { carries, decode: help, createDecoder } = findBuiltInFamily(name);
  if (!createDecoder) throw new SpecError(`There is no decoder for ${name}.`);
  const takes = [...Object.keys(help?.flags ?? {}), ...(carries === 'bytes' ? ['format'] : [])];
  const misplaced = ['format', ...familyFlags].find((key) => key in options && !takes.includes(key));
  if (misplaced) throw new SpecError(`${flagName(misplaced)} does not apply to ${name}. Leave it out.`);
  if (carries === 'can') return canJob(() => createDecoder(options) as Decoder<CanFrame>, options, output);
  const create = (changes: DecodeOptions) => createDecoder({ ...options, ...changes }) as Decoder<Uint8Array>;
  const alternatives = (help?.alternatives?.(options) ?? []).map((changes) => {
    const flags = Object.entries(changes).map(([key, value]) => `${flagName(key)} ${value}`);
    return { decoder: create(changes), hint: `More frames fit with ${flags.join(' ')}. Try that.` };
  });
  return serialJob(create({}), alternatives, options, output);
}

function write(
  stream: NodeJS.WriteStream,
  text: string | Uint8Array,
): Promise<NodeJS.ErrnoException | null | undefined> {
  return text.length > 0 ? new Promise((resolve) => stream.write(text, resolve)) : Promise.resolve(undefined);
}

/** How long a pipe may be silent before frames that wait for an explanation are printed without one. */
const longestSilenceMs = 300;

async function decode(name: string, path: string, options: Flags, familyFlags: readonly string[]): Promise<void> {
  const source = path === '-' ? 'standard input' : path;
  const printed = new OutputBuffer();
  let warned = '';
  const job = startJob(name, options, familyFlags, {
    printed,
    warn: (text, line) => {
      warned += `${oneLine(`${source}${line ? `, line ${line}` : ''}: ${text}`)}\n`;
    },
  });
  /** Resolves once the output has been taken, with whether anyone still reads it. */
  const flush = async (): Promise<boolean> => {
    const writes = [write(process.stdout, printed.take()), write(process.stderr, warned)];
    warned = '';
    const [error] = await Promise.all(writes);
    if (error && !['EPIPE', 'ECONNRESET', 'EOF', 'ERR_STREAM_DESTROYED'].includes(error.code ?? ''))
      throw new RigError(`Cannot write the output: ${error.message}.`, { cause: error });
    return !error;
  };
  const clock = new Timeline('real');
  const chunks = readChunks(path);
  for (;;) {
    const next = chunks.next();
    const { release } = job;
    if (release && !(await Promise.race([next, clock.sleep(longestSilenceMs)]))) {
      release();
      if (!(await flush())) return;
    }
    const { done, value } = await next;
    if (done) break;
    job.push(value);
    if (!(await flush())) return;
  }
  const advice = job.end();
  if ((await flush()) && advice) throw new SpecError(`Found no ${name} frames in ${source}. ${advice}`);
}

export function decodeCommand(program: Command): void {
  const choice = (flags: string, help: string, values: readonly string[]): Option =>
    new Option(flags, help).choices(values);
  const command = program
    .command('decode')
    .description('Turn recorded traffic into named values with units.')
    .argument('<protocol>', familyNames.join(', '))
    .argument('<file>', 'hex text or raw bytes; for CAN, candump or Vector ASC; - for standard input')
    .option('--json', 'print a line of JSON for each frame')
    .addOption(choice('--format <format>', 'how a serial recording is written (default: detected)', ['hex', 'raw']))
    .addOption(
      choice('--direction <way>', 'which way the traffic went (default: detected, or else from-drive)', directions),
    )
    .option('--ignore-direction', "disregard the recording's own TX and RX marks, as when a listener made it");
  const familyFlags = addFamilyHelp(command, 'decode');
  command.action((name, path, options) => decode(name, path, options, familyFlags));
}
