import type { IncomingMessage } from 'node:http';
import { parseCommand } from '../operator-commands';
import { cleanScan } from '../serial-number';
import type { StationControls } from '../view';
import { HttpError } from './http-error';
import { stationState, unitState } from './state';

const maxBodyBytes = 4096;

type Body = Readonly<Record<string, unknown>>;

export interface Action {
  /** Each key of the body, with its JSON type. A `?` marks one that may be left out. */
  readonly keys: Readonly<Record<string, 'string' | 'number' | 'boolean?'>>;
  /** The answer is the station's state, unless this gives another. */
  perform(controls: StationControls, body: Body): unknown;
}

async function scan(controls: StationControls, { serial, wait }: Body): Promise<object | undefined> {
  const command = parseCommand(cleanScan(serial as string));
  if (command) return command.run(controls);
  const tested = controls.scan(serial as string);
  if (!wait) return undefined;
  return { ...unitState(await tested, controls.view), halted: controls.view.phase === 'halted' || undefined };
}

/** All that changes a station, by path. */
export const actions: ReadonlyMap<string, Action> = new Map<string, Action>([
  ['/api/v1/scan', { keys: { serial: 'string', wait: 'boolean?' }, perform: scan }],
  ['/api/v1/abort', { keys: {}, perform: (controls) => void controls.abort() }],
  [
    '/api/v1/answer',
    {
      keys: { prompt: 'number', text: 'string' },
      perform: (controls, { prompt, text }) => void controls.answer(prompt as number, text as string),
    },
  ],
  [
    '/api/v1/shift',
    { keys: { operator: 'string' }, perform: (controls, { operator }) => void controls.beginShift(operator as string) },
  ],
  ['/api/v1/recover', { keys: {}, perform: (controls) => controls.recover() }],
]);

async function readBody(request: IncomingMessage): Promise<string> {
  // No form can send this type, and a script of another site would have to ask first.
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new HttpError(415, 'Send the request with "Content-Type: application/json".');
  }
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > maxBodyBytes) {
      throw new HttpError(413, `The request is too long. Send ${maxBodyBytes} bytes at most.`, { connection: 'close' });
    }
    chunks.push(chunk);
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(Buffer.concat(chunks));
  } catch {
    throw new HttpError(400, 'The body is not text. Send it as UTF-8.');
  }
}

function parseObject(text: string): Body | undefined {
  try {
    const body = JSON.parse(text.trim() || '{}');
    return body?.constructor === Object ? body : undefined;
  } catch {
    return undefined;
  }
}

function validateBody(text: string, { keys }: Action): Body {
  const body = parseObject(text);
  const types = Object.entries(keys);
  const fits =
    body &&
    Object.keys(body).every((key) => Object.hasOwn(keys, key)) &&
    types.every(([key, type]) => (key in body ? type.startsWith(typeof body[key]) : type.endsWith('?')));
  if (fits) return body;
  const shape = types.map(([key, type]) => `"${key}": ${type.replace('?', ' (optional)')}`).join(', ');
  throw new HttpError(400, `The body must be the JSON object {${shape}}.`);
}

/** Reads and checks the request's body, acts on it, and gives the answer. */
export async function perform(action: Action, controls: StationControls, request: IncomingMessage): Promise<unknown> {
  const body = validateBody(await readBody(request), action);
  return (await action.perform(controls, body)) ?? stationState(controls.view);
}
