import { DriveFailure } from '../../core/base/errors';
import type { Answer } from '../../core/devices/answers';
import { isAck } from '../../core/devices/drives/stm32-mcp/pending-replies';
import { createRange } from '../../core/measure/range';
import { lookUpName } from '../../protocol/numbers';
import { type Frame, nackHeader } from '../../protocol/stm32-mcp/frame';
import {
  decodeBoardInfo,
  decodeFirmwareVersion,
  decodeText,
  infoSize,
  request,
  type Version,
} from '../../protocol/stm32-mcp/messages';
import { nackCodes } from '../../protocol/stm32-mcp/names';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Scenario } from '../../support/scenario/scenario';
import { number, quoted, time } from '../common/parameters';
import { expectAnswer } from '../common/wire';
import { nackCode } from './parameters';
import { forStm32, given, sending, stm32 } from './request';

/** A timer in the drive ticks in milliseconds, so it may be one early or late. */
const tickMs = 1;

function expectAck(scenario: Scenario, size?: number): Promise<Answer<Frame>> {
  const wanted = size === undefined ? 'ACK' : `ACK with ${size} byte${size === 1 ? '' : 's'}`;
  return expectAnswer<Frame>(
    scenario,
    wanted,
    ({ reply }) => isAck(reply) && (size === undefined || reply.payload.length === size),
  );
}

function expectNack(scenario: Scenario, code?: number): Promise<Answer<Frame>> {
  const fits = ({ reply }: Answer<Frame>): boolean =>
    reply?.valid === true &&
    reply.header === nackHeader &&
    reply.payload.length === 1 &&
    (code === undefined || reply.payload[0] === code);
  return expectAnswer(scenario, code === undefined ? 'NACK' : `NACK ${lookUpName(nackCodes, code)}`, fits);
}

type InfoRequest = 'GET_BOARD_INFO' | 'GET_FW_VERSION';

async function readInfoPayload(scenario: Scenario, name: InfoRequest): Promise<Uint8Array> {
  const { board, number: motor } = stm32(scenario.connection);
  const payload = await board.request(request(name), motor);
  if (payload.length !== infoSize)
    throw new DriveFailure(`Expected ${infoSize} bytes in answer to ${name}, but the drive sent ${payload.length}.`);
  if (!payload.includes(0, 3))
    throw new DriveFailure(`Expected the text in answer to ${name} to end with a zero byte, but it has none.`);
  return payload;
}

async function readVersion(scenario: Scenario, name: InfoRequest): Promise<Version> {
  const payload = await readInfoPayload(scenario, name);
  const found = name === 'GET_BOARD_INFO' ? decodeBoardInfo(payload) : decodeFirmwareVersion(payload);
  if (found) return found;
  throw new DriveFailure(
    `Expected a version like "ST MC SDK\\tVer.5.4.5", but the drive sent ${JSON.stringify(decodeText(payload))}.`,
  );
}

function expectText(what: string, wanted: string, found: string): void {
  if (found !== wanted) throw new DriveFailure(`Expected ${what} to be "${wanted}", but it is "${found}".`);
}

export const stm32AnswerSentences: Topic = {
  name: 'STM32 answers and identity',
  sentences: [
    sentence`the drive answers ACK`({
      isCheck: true,
      about: 'The next answer is an ACK.',
      example: given('When I execute STOP_MOTOR', 'Then the drive answers ACK'),
      plan: forStm32,
      run: async (scenario) => void (await expectAck(scenario)),
    }),
    sentence`the drive answers ACK with ${number} byte(s)`({
      isCheck: true,
      about: 'The next answer is an ACK with a payload of that size.',
      example: given('When I request register FLAGS', 'Then the drive answers ACK with 4 bytes'),
      plan: forStm32,
      run: async (scenario, size) => void (await expectAck(scenario, size)),
    }),
    sentence`the drive answers NACK`({
      isCheck: true,
      about: 'The next answer is a NACK with any code. A NACK that no step checks fails its scenario.',
      example: given('When I execute 0xFF', 'Then the drive answers NACK'),
      plan: forStm32,
      run: async (scenario) => void (await expectNack(scenario)),
    }),
    sentence`the drive answers NACK ${nackCode}`({
      isCheck: true,
      about: 'The next answer is a NACK with that code.',
      example: given('When I write 1 to register STATUS', 'Then the drive answers NACK SET_READ_ONLY'),
      plan: forStm32,
      run: async (scenario, code) => void (await expectNack(scenario, code)),
    }),
    sentence`the drive answers NACK ${nackCode} after ${time}`({
      isCheck: true,
      about:
        "The same, timed from the write: no more than 1 ms early, and no more than 1 ms plus the link's latency late.",
      example: given('When I send the bytes "02 01"', 'Then the drive answers NACK TIMEOUT after 25 ms'),
      plan: forStm32,
      async run(scenario, code, afterMs) {
        const { elapsedMs } = await expectNack(scenario, code);
        scenario.check(
          'time to the answer',
          elapsedMs,
          createRange('time', afterMs - tickMs, afterMs + tickMs + scenario.plan.drive.link.latencyMs),
        );
      },
    }),
    sentence`I request the board info`({
      about: 'Sends GET_BOARD_INFO, for a step to check the answer.',
      example: given('When I request the board info', 'Then the drive answers ACK with 32 bytes'),
      ...sending(() => request('GET_BOARD_INFO')),
    }),
    sentence`I request the firmware version`({
      about: 'Sends GET_FW_VERSION, for a step to check the answer.',
      example: given('When I request the firmware version', 'Then the drive answers ACK with 32 bytes'),
      ...sending(() => request('GET_FW_VERSION')),
    }),
    sentence`the board info names ${quoted}`({
      isCheck: true,
      about: 'The name of the SDK in the board info.',
      example: given('Then the board info names "ST MC SDK"'),
      plan: forStm32,
      run: async (scenario, name) =>
        expectText('the name in the board info', name, (await readVersion(scenario, 'GET_BOARD_INFO')).name),
    }),
    sentence`the board info gives version ${quoted}`({
      isCheck: true,
      about: 'Its three version numbers, whether they come as integers or as ASCII digits.',
      example: given('Then the board info gives version "5.4.5"'),
      plan: forStm32,
      run: async (scenario, version) =>
        expectText('the version in the board info', version, (await readVersion(scenario, 'GET_BOARD_INFO')).version),
    }),
    sentence`the board info gives its version as integers`({
      isCheck: true,
      about: 'As the manual has it. Real firmware sends ASCII digits.',
      example: given('Then the board info gives its version as integers'),
      plan: forStm32,
      async run(scenario) {
        const payload = await readInfoPayload(scenario, 'GET_BOARD_INFO');
        expectText(
          'the version bytes of the board info',
          decodeBoardInfo(payload).version,
          payload.subarray(0, 3).join('.'),
        );
      },
    }),
    sentence`the firmware version agrees with the board info`({
      isCheck: true,
      about: 'The version string is well formed, and has the name and the numbers of the board info.',
      example: given('Then the firmware version agrees with the board info'),
      plan: forStm32,
      async run(scenario) {
        const board = await readVersion(scenario, 'GET_BOARD_INFO');
        const firmware = await readVersion(scenario, 'GET_FW_VERSION');
        expectText(
          'the firmware version',
          `${board.name} ${board.version}`,
          `${firmware.name} ${firmware.version.replace(/-.*/, '')}`,
        );
      },
    }),
  ],
};
