import { SpecError } from '../../../base/errors';
import { foldName } from '../../../base/nearest';
import { isSignalName, signals } from '../../../measure/signal';
import { parseUnit, requireKind, type Unit } from '../../../measure/unit';
import type { Family } from '../../family';
import { defineOptions } from '../../options';
import type { Effect, Port } from '../../port';
import type { DriverSentence } from '../../public-types';
import type { Message } from '../../request-reply';
import { isObject, isTextList, readEntries, requireKnownKeys, requireShape } from '../../shape';
import { readCapabilities } from './user-capabilities';
import { connectUserDriver, type UserDriver } from './user-driver';
import { toEffect } from './user-driver-port';
import type { DriverDefinition, RawEffect } from './user-driver-types';

function readSignalUnit(symbol: string, name: string): Unit {
  if (!isSignalName(name)) throw new SpecError('A name is words of letters and digits.');
  requireShape(typeof symbol === 'string', "Its unit must be a text such as 'rpm', or '' for a plain number", symbol);
  const unit = parseUnit(symbol);
  const portable = Object.values(signals).find((one) => foldName(one.name) === foldName(name));
  if (portable === signals.tachometerSpeed) throw new SpecError("That is the rig's tachometer. Choose another name.");
  if (portable && portable.name !== name) throw new SpecError(`Write it as "${portable.name}".`);
  if (portable) requireKind(unit, portable.kind, symbol);
  return unit;
}

function requireSentence(sentence: DriverSentence<never>): void {
  requireShape(
    isObject(sentence) && typeof sentence.text === 'string',
    "It must be like { text: 'I jog at {speed}', run }",
    sentence,
  );
  requireKnownKeys(sentence, ['text', 'isCheck', 'effect', 'run']);
  requireShape(typeof sentence.run === 'function', '"run" must be a function', sentence.run);
  requireShape(typeof (sentence.effect ?? sentence.run) === 'function', '"effect" must be a function', sentence.effect);
}

/** The family that a user's module defines, with its simulator's firmware. Throws a SpecError if its shape is wrong. */
export function readDriverDefinition(exported: unknown): Family<DriverDefinition['simulator']> {
  if (!isObject(exported) || !['name', 'signals', 'connect'].some((key) => key in exported))
    throw new SpecError('It exports no driver. Write: export default defineDriver({ name, signals, connect }).');
  requireKnownKeys(exported, [
    'name',
    'signals',
    'options',
    'carries',
    'busId',
    'faults',
    'parameters',
    'capabilities',
    'raw',
    'sentences',
    'simulator',
    'connect',
  ]);
  const definition = exported as DriverDefinition;
  const {
    name,
    signals: declared,
    options = {},
    carries = 'bytes',
    busId,
    faults = [],
    raw,
    sentences = [],
    simulator,
  } = definition;
  requireShape(typeof name === 'string' && /^\S(.*\S)?$/.test(name), '"name" must be a line of text', name);
  requireShape(carries === 'bytes' || carries === 'can', `"carries" must be 'bytes' or 'can'`, carries);
  requireShape(typeof definition.connect === 'function', '"connect" must be a function', definition.connect);
  requireShape(isObject(declared), `"signals" must give each signal's unit, like { speed: 'rpm' }`, declared);
  requireShape('speed' in declared, '"signals" must have the speed, which confirms a stop', declared);
  requireShape(isObject(options), `"options" must be like { address: { type: 'integer' } }`, options);
  const idOption = options[busId ?? ''];
  requireShape(
    busId === undefined || (idOption?.type === 'integer' && !idOption.optional),
    '"busId" must name an integer option that always has a value',
    busId,
  );
  requireShape(
    isTextList(faults) && faults.every((one) => /^[\w-]+( [\w-]+)*$/.test(one)),
    '"faults" must list names, each of words',
    faults,
  );
  requireShape(
    !raw || [raw.effect, raw.isReply].every((one) => typeof one === 'function'),
    '"raw" must have the functions effect and isReply',
    raw,
  );
  requireShape(!simulator || typeof simulator === 'function', '"simulator" must be a function', simulator);
  requireShape(Array.isArray(sentences as unknown), '"sentences" must be a list', sentences);
  readEntries(
    'sentence',
    Object.fromEntries(sentences.map((one, index) => [one?.text ?? index + 1, one])),
    requireSentence,
  );
  const readEffect = ({ busId: target, ...effect }: RawEffect): Effect => {
    const isValid = busId === undefined ? target === undefined : Number.isInteger(target);
    requireShape(isValid, 'The busId of a raw effect must be given if, and only if, the driver has a "busId"', target);
    return { ...toEffect(effect), busId: target };
  };
  const units = new Map(readEntries('signal', declared, readSignalUnit));
  const capabilities = readCapabilities(definition);
  const driver = {
    name,
    carries,
    units,
    raw,
    capabilities,
    connect: definition.connect.bind(definition),
  } as UserDriver;
  return {
    ...capabilities,
    name,
    title: name,
    carries,
    options: defineOptions(options),
    signals: [...units].map(([signal, { kind }]) => ({ name: signal, kind })),
    busId,
    faults,
    sentences,
    simulator,
    findEffects:
      raw && ((message, values) => [raw.effect(message as never, values as never) ?? []].flat().map(readEffect)),
    connect: (port) => connectUserDriver(driver, port as Port<Message>),
  };
}
