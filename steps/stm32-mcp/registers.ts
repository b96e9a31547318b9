import { Skip, SpecError } from '../../core/base/errors';
import type { Stm32Motor } from '../../core/devices/drives/stm32-mcp/motor';
import { isAck } from '../../core/devices/drives/stm32-mcp/pending-replies';
import { describeRange, describeValue } from '../../core/measure/range';
import { lookUpName } from '../../protocol/numbers';
import { describeFlags, describeRegisterValue } from '../../protocol/stm32-mcp/describe';
import { maxPayload } from '../../protocol/stm32-mcp/frame';
import { encodeRequest, request, writeRequest } from '../../protocol/stm32-mcp/messages';
import { faultBits, nackCodes, valueNames } from '../../protocol/stm32-mcp/names';
import { register as known, type Register } from '../../protocol/stm32-mcp/registers';
import { type Check, conditionCheck, type Observable } from '../../support/checks/observable';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { checks } from '../common/checks';
import { number, rowParameter } from '../common/parameters';
import { faultFlag, parseCounts, parseExpectation, reading, register, value } from './parameters';
import { forStm32, given, sending, stm32 } from './request';

const flagState = rowParameter('flag-state', 'present (the cause lasts), latched (the cause has gone) or clear', [
  { name: 'present', halves: 0x10001 },
  { name: 'latched', halves: 0x00001 },
  { name: 'clear', halves: 0 },
]);

function observeRegister(source: Register): Observable {
  return {
    subject: `register ${source.name}`,
    read: ({ driver }) => (driver as Stm32Motor).readRegister(source),
  };
}

function planRegisterCheck(plan: Plan, source: Register, text: string): Check<number> {
  forStm32(plan);
  const { range, scale } = parseExpectation(source, text, plan);
  const hasNames = valueNames[source.name] || source === known.FLAGS;
  return {
    ...observeRegister(source),
    name: source.name,
    range,
    expected: `register ${source.name} to read ${describeRange(range).replace(/^exactly /, '')}`,
    toNumber: (counts) => counts * scale,
    describe: (counts) =>
      `measured ${hasNames ? `${describeRegisterValue(source, counts)} (${counts})` : describeValue(counts * scale, range)}`,
  };
}

function planFlagCheck(plan: Plan, bit: number, { name, halves }: { name: string; halves: number }): Check<number> {
  forStm32(plan);
  const flag = `fault flag ${lookUpName(faultBits, bit)}`;
  return conditionCheck({
    ...observeRegister(known.FLAGS),
    name: `${flag} ${name}`,
    expected: `the ${flag} to be ${name}`,
    holds: (flags) => (flags & (bit * 0x10001)) === bit * halves,
    describe: (flags) => `FLAGS reads ${describeFlags(flags)}`,
  });
}

/** Whether the build has the register. Any other refusal than "cannot be read" is a failure. */
async function hasRegister(scenario: Scenario, source: Register): Promise<boolean> {
  const { board, number } = stm32(scenario.connection);
  const { reply } = await board.exchange(encodeRequest(request('GET_REG', source.id), number), { retry: true });
  if (reply.valid && !isAck(reply) && reply.payload[0] === nackCodes.GET_WRITE_ONLY) return false;
  await board.read(source, number);
  return true;
}

const get = (_: Plan, { id }: Register): ReturnType<typeof request> => request('GET_REG', id);
const set = (plan: Plan, text: string, target: Register): ReturnType<typeof request> =>
  writeRequest(target, parseCounts(target, text, plan));

function setPadded(plan: Plan, text: string, target: Register, size: number): ReturnType<typeof request> {
  const { code, payload } = set(plan, text, target);
  if (!Number.isInteger(size) || size < payload.length || size > maxPayload)
    throw new SpecError(
      `A payload for ${target.name} cannot have ${size} bytes. Use ${payload.length} to ${maxPayload}.`,
    );
  return { code, payload: Array.from({ length: size }, (_, index) => payload[index] ?? 0) };
}

export const stm32RegisterSentences: Topic = {
  name: 'STM32 registers',
  sentences: [
    sentence`I request register ${register}`({
      about: 'Sends GET_REG, for a step to check the answer.',
      example: given('When I request register I_A', 'Then the drive answers NACK GET_WRITE_ONLY'),
      ...sending(get),
    }),
    sentence`I request register ${register} with a bad checksum`({
      about: 'The same, with every bit of the checksum inverted.',
      example: given('When I request register STATUS with a bad checksum', 'Then the drive answers NACK BAD_CRC'),
      ...sending(get, { badChecksum: true }),
    }),
    sentence`I write ${value} to register ${register}`({
      about:
        'Sends SET_REG in the width of the register. The old value is read first, and put back after the scenario.',
      example: given('When I write 1200 to register SPEED_KP', 'Then the drive answers ACK'),
      ...sending(set),
    }),
    sentence`I write ${value} to register ${register} with a bad checksum`({
      about: 'The same, with every bit of the checksum inverted.',
      example: given(
        'When I write 1200 to register SPEED_KP with a bad checksum',
        'Then the drive answers NACK BAD_CRC',
      ),
      ...sending(set, { badChecksum: true }),
    }),
    sentence`I write ${value} to register ${register} in a payload of ${number} bytes`({
      about: 'Sends SET_REG with zeros after the value, which the drive must discard.',
      example: given(
        'When I write 1200 to register SPEED_KP in a payload of 127 bytes',
        'Then register SPEED_KP reads 1200',
      ),
      ...sending(setPadded),
    }),
    ...checks`register ${register} reads ${reading}`({
      about: 'Reads the register once.',
      example: given('Then register BUS_VOLTAGE reads between 22 V and 26 V', 'And register STATUS reads IDLE'),
      within: { example: given('When I execute START_MOTOR', 'Then register STATUS reads RUN within 5 s') },
      plan: planRegisterCheck,
    }),
    sentence`the drive has register ${register}`({
      about: 'Skips the scenario if the firmware was built without that register, or the feature behind it.',
      example: given(
        'And the drive has register FLUXWK_KP',
        'When I write 900 to register FLUXWK_KP',
        'Then register FLUXWK_KP reads 900',
      ),
      plan: forStm32,
      async run(scenario, source) {
        if (!(await hasRegister(scenario, source)))
          throw new Skip(
            `It needs ${source.feature ? `the ${source.feature} feature` : `register ${source.name}`}, which this firmware was built without.`,
            { code: 'missing-feature' },
          );
      },
    }),
    sentence`the drive lacks register ${register}`({
      about: 'Skips the scenario if the firmware has that register.',
      example:
        'Given an STM32 drive with the firmware "mcsdk-5.4"\nAnd the drive lacks register PFC_ENABLED\nWhen I execute PFC_ENABLE\nThen the drive answers NACK WRONG_CMD',
      plan: forStm32,
      async run(scenario, source) {
        if (await hasRegister(scenario, source))
          throw new Skip(`It needs firmware that was built without register ${source.name}.`);
      },
    }),
    ...checks`the fault flag ${faultFlag} is ${flagState}`({
      about: 'Reads FLAGS, and checks both halves for that fault.',
      example: given('Then the fault flag OVER_VOLTAGE is clear'),
      within: {
        example: given('When the supply drops to 6 V', 'Then the fault flag UNDER_VOLTAGE is present within 500 ms'),
      },
      plan: planFlagCheck,
    }),
  ],
};
