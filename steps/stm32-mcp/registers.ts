import { DriveFailure, Skip, SpecError } from '../../core/base/errors';
import { isAck } from '../../core/devices/drives/stm32-mcp/pending-replies';
import { formatAs } from '../../core/measure/quantity';
import { contains, describeRange, describeValue, type Timing } from '../../core/measure/range';
import { describeFlags, describeRegisterValue } from '../../protocol/stm32-mcp/describe';
import { maxPayload } from '../../protocol/stm32-mcp/frame';
import { encodeRequest, request, writeRequest } from '../../protocol/stm32-mcp/messages';
import { faultBits, lookUpName, nackCodes, valueNames } from '../../protocol/stm32-mcp/names';
import { register as known, type Register } from '../../protocol/stm32-mcp/registers';
import { poll, sample } from '../../support/checks/sampling';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { number, rowParameter, time } from '../common/parameters';
import { faultFlag, parseCounts, parseExpectation, reading, register, value } from './parameters';
import { forStm32, given, sending, stm32 } from './request';

const flagState = rowParameter('flag-state', 'present (the cause lasts), latched (the cause has gone) or clear', [
  { name: 'present', halves: 0x10001 },
  { name: 'latched', halves: 0x00001 },
  { name: 'clear', halves: 0 },
]);

function read(scenario: Scenario, source: Register): Promise<number> {
  const { board, number } = stm32(scenario);
  return board.read(source, number);
}

function planRead(plan: Plan, source: Register, text: string): void {
  forStm32(plan);
  parseExpectation(source, text, plan);
}

/** Judges readings of a register against what a sentence expects. */
function judgeOf(
  scenario: Scenario,
  source: Register,
  text: string,
  timing?: Timing,
): { fits(counts: number): boolean; record(counts: number, pass: boolean, when?: string): void } {
  const { range: written, scale } = parseExpectation(source, text, scenario.plan);
  const range = { ...written, timing };
  const show = (counts: number): string =>
    valueNames[source.name] || source === known.FLAGS
      ? `${describeRegisterValue(source, counts)} (${counts})`
      : describeValue(counts * scale, range);
  return {
    fits: (counts) => contains(range, counts * scale),
    record(counts, pass, when = '') {
      if (pass) return scenario.check(source.name, counts * scale, range);
      const expected = describeRange(range).replace(/^exactly /, '');
      scenario.reject(
        source.name,
        counts * scale,
        range,
        `Expected register ${source.name} to read ${expected}${when}, but measured ${show(counts)}.`,
      );
    },
  };
}

async function expectReading(scenario: Scenario, source: Register, text: string, withinMs = 0): Promise<void> {
  const { fits, record } = judgeOf(scenario, source, text, withinMs > 0 ? 'within' : undefined);
  let counts = Number.NaN;
  const pass = await poll(scenario, withinMs, async () => {
    counts = await read(scenario, source);
    return fits(counts);
  });
  record(counts, pass, withinMs > 0 ? ` within ${formatAs('time', withinMs)}` : '');
}

async function expectFlag(
  scenario: Scenario,
  bit: number,
  { name, halves }: { name: string; halves: number },
  withinMs = 0,
): Promise<void> {
  let flags = 0;
  const pass = await poll(scenario, withinMs, async () => {
    flags = await read(scenario, known.FLAGS);
    return (flags & (bit * 0x10001)) === bit * halves;
  });
  const when = withinMs > 0 ? ` within ${formatAs('time', withinMs)}` : '';
  if (!pass)
    throw new DriveFailure(
      `Expected the fault flag ${lookUpName(faultBits, bit)} to be ${name}${when}, but FLAGS reads ${describeFlags(flags)}.`,
    );
}

/** Whether the build has the register. Any other refusal than "cannot be read" is a failure. */
async function has(scenario: Scenario, source: Register): Promise<boolean> {
  const { board, number } = stm32(scenario);
  const { reply } = await board.exchange(encodeRequest(request('GET_REG', source.id), number), { retry: true });
  if (reply.valid && !isAck(reply) && reply.payload[0] === nackCodes.GET_WRITE_ONLY) return false;
  await read(scenario, source);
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
    sentence`register ${register} reads ${reading}`({
      isCheck: true,
      about: 'Reads the register once.',
      example: given('Then register STATUS reads IDLE', 'And register BUS_VOLTAGE reads between 22 V and 26 V'),
      plan: planRead,
      run: expectReading,
    }),
    sentence`register ${register} reads ${reading} within ${time}`({
      isCheck: true,
      about: 'Reads the register until it does.',
      example: given('When I execute START_MOTOR', 'Then register STATUS reads RUN within 5 s'),
      plan: planRead,
      run: expectReading,
    }),
    sentence`register ${register} reads ${reading} for ${time}`({
      isCheck: true,
      about: 'Every reading in the window does.',
      example: given('Then register STATUS reads IDLE for 1 s'),
      plan: planRead,
      async run(scenario, source, text, forMs) {
        const { fits, record } = judgeOf(scenario, source, text);
        let last = Number.NaN;
        const visit = (counts: number, atMs: number): void => {
          last = counts;
          if (!fits(counts))
            record(counts, false, ` for ${formatAs('time', forMs)} (it failed after ${formatAs('time', atMs)})`);
        };
        await sample(scenario, { name: `register ${source.name}`, read: () => read(scenario, source) }, forMs, visit);
        record(last, true);
      },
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
        if (!(await has(scenario, source)))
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
        if (await has(scenario, source))
          throw new Skip(`It needs firmware that was built without register ${source.name}.`);
      },
    }),
    sentence`the fault flag ${faultFlag} is ${flagState}`({
      isCheck: true,
      about: 'Reads FLAGS, and checks both halves for that fault.',
      example: given('Then the fault flag OVER_VOLTAGE is clear'),
      plan: forStm32,
      run: expectFlag,
    }),
    sentence`the fault flag ${faultFlag} is ${flagState} within ${time}`({
      isCheck: true,
      about: 'Reads FLAGS until it is.',
      example: given('When the supply drops to 6 V', 'Then the fault flag UNDER_VOLTAGE is present within 500 ms'),
      plan: forStm32,
      run: expectFlag,
    }),
  ],
};
