import { type Command, Option } from 'commander';
import { Timeline } from '../../../core/base/clock';
import { RigError, SpecError } from '../../../core/base/errors';
import { nearest } from '../../../core/base/nearest';
import { oneLine } from '../../../core/base/plain-text';
import { type Direction, readChunks } from '../../../core/files/logs/recording';
import { alientekDecoder } from '../../../protocol/alientek/decoder';
import { type CrcOrder, crcOrders, otherOrder } from '../../../protocol/alientek/frame';
import { myActuatorDecoder } from '../../../protocol/myactuator/decoder';
import { type Dialect, dialects } from '../../../protocol/myactuator/names';
import { stm32Decoder } from '../../../protocol/stm32-mcp/decoder';
import { examples } from '../common/options';
import { OutputBuffer } from './decode-buffer';
import { canJob, type Job, type JobOptions, type Output, type Rival, serialJob } from './decode-jobs';

interface DecodeOptions extends JobOptions {
  readonly crcOrder?: CrcOrder;
  readonly dialect?: Dialect;
}

const directions: readonly Direction[] = ['from-drive', 'to-drive'];
const ownFlags = { format: '--format', crcOrder: '--crc-order', dialect: '--dialect' } as const;

interface Decodable {
  readonly takes: readonly string[];
  start(options: DecodeOptions, output: Output): Job;
}

function alientekRivals({ direction = 'from-drive', crcOrder = 'high-first' }: DecodeOptions): Rival[] {
  const [order, way] = [otherOrder(crcOrder), direction === 'to-drive' ? 'from-drive' : 'to-drive'] as const;
  const rival = (flags: string, options: DecodeOptions): Rival => ({
    decoder: alientekDecoder({ direction, crcOrder, ...options }),
    hint: `More frames fit with ${flags}. Try that.`,
  });
  return [
    rival(`--crc-order ${order}`, { crcOrder: order }),
    rival(`--direction ${way}`, { direction: way }),
    rival(`--direction ${way} --crc-order ${order}`, { direction: way, crcOrder: order }),
  ];
}

const protocols: Readonly<Record<string, Decodable>> = {
  'stm32-mcp': { takes: ['format'], start: (options, output) => serialJob(stm32Decoder(), [], options, output) },
  alientek: {
    takes: ['format', 'crcOrder'],
    start: (options, output) => serialJob(alientekDecoder(options), alientekRivals(options), options, output),
  },
  myactuator: {
    takes: ['dialect'],
    start: (options, output) => canJob(() => myActuatorDecoder(options), options, output),
  },
};
const names = Object.keys(protocols);

function protocolNamed(name: string, options: DecodeOptions): Decodable {
  const protocol = names.includes(name.toLowerCase()) ? protocols[name.toLowerCase()] : undefined;
  if (!protocol) {
    const guess = nearest(name, names);
    throw new SpecError(
      `"${name}" is not a protocol. ${guess ? `Did you mean ${guess}? ` : ''}Use ${names.join(', ')}.`,
    );
  }
  for (const [key, flag] of Object.entries(ownFlags))
    if (key in options && !protocol.takes.includes(key))
      throw new SpecError(`${flag} does not apply to ${name}. Leave it out.`);
  return protocol;
}

function write(
  stream: NodeJS.WriteStream,
  text: string | Uint8Array,
): Promise<NodeJS.ErrnoException | null | undefined> {
  return text.length > 0 ? new Promise((resolve) => stream.write(text, resolve)) : Promise.resolve(undefined);
}

/** How long a pipe may be silent before frames that wait for an explanation are printed without one. */
const patienceMs = 300;

async function decode(name: string, path: string, options: DecodeOptions): Promise<void> {
  const source = path === '-' ? 'standard input' : path;
  const printed = new OutputBuffer();
  let warned = '';
  const job = protocolNamed(name, options).start(options, {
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
    if (release && !(await Promise.race([next, clock.sleep(patienceMs)]))) {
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
  program
    .command('decode')
    .description('Turn recorded traffic into named values with units.')
    .argument('<protocol>', names.join(', '))
    .argument('<file>', 'hex text or raw bytes; for CAN, candump or Vector ASC; - for standard input')
    .option('--json', 'print a line of JSON for each frame')
    .addOption(choice('--format <format>', 'how a serial recording is written (default: detected)', ['hex', 'raw']))
    .addOption(choice('--direction <way>', 'which way the traffic went (alientek default: from-drive)', directions))
    .option('--ignore-direction', "disregard the recording's own TX and RX marks, as when a listener made it")
    .addOption(choice('--crc-order <order>', 'alientek: the byte order of the CRC (default: high-first)', crcOrders))
    .addOption(
      choice('--dialect <dialect>', 'myactuator: the generation of the protocol (default: detected)', dialects),
    )
    .addHelpText(
      'after',
      examples(
        'drivespec decode stm32-mcp capture.txt',
        'drivespec decode alientek capture.bin --json',
        'candump -L can0 | drivespec decode myactuator -',
      ),
    )
    .action(decode);
}
