import { DriveFailure, SpecError } from '../../core/base/errors';
import type { Answer } from '../../core/devices/answers';
import type { Protocol } from '../../core/devices/family';
import type { Effect } from '../../core/devices/port';
import { drivesOnBus } from '../../core/rig/config/rig';
import { toHex } from '../../protocol/bytes';
import { sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { bytes } from './parameters';

const carried = { bytes: 'a stream of bytes', can: 'CAN frames' };

export function requireCarries({ drive: { name, family } }: Plan, wanted: Protocol['carries']): void {
  if (family.carries === wanted) return;
  throw new SpecError(
    `This sentence is for a link that carries ${carried[wanted]}, but the drive "${name}" takes ${carried[family.carries]}.`,
  );
}

/** A message to be sent as it is, and what it may do to the drives that receive it. */
export interface RawMessage {
  readonly message: unknown;
  readonly effects: readonly Effect[];
}

/** A drive of another family on the bus receives the message too, and its own family has to say what it does there. */
export function readRaw({ drive, allDrives }: Plan, message: unknown): RawMessage {
  const onBus = drivesOnBus(drive, allDrives);
  const bus = onBus.flatMap((one) => (one.family === drive.family ? [one.options] : []));
  const receivers = onBus.filter((one) => one.name === drive.name || one.family !== drive.family || one.family.file);
  const effects = receivers.flatMap(({ name, family, options, busId }) => {
    if (!family.findEffects)
      throw new SpecError(
        `The driver for ${family.name} cannot tell what a raw message does to the drive "${name}". Give it "raw".`,
      );
    const effects = family.findEffects(message, options, family === drive.family ? bus : [options]);
    return effects.map((effect) => ({ ...effect, busId: effect.busId ?? busId, family: family.name }));
  });
  return { message, effects };
}

export function planRaw(plan: Plan, carries: Protocol['carries'], message: unknown): RawMessage {
  requireCarries(plan, carries);
  const raw = readRaw(plan, message);
  for (const effect of raw.effects) plan.will(effect);
  return raw;
}

export async function sendRaw(scenario: Scenario, { message, effects }: RawMessage): Promise<void> {
  const { connection } = scenario;
  const { driver, answers, config } = connection;
  for (const effect of effects) {
    if ((effect.busId ?? config.busId) !== config.busId) await scenario.permit(effect);
    // A built-in driver passes the interlock itself, once it knows the drive's state.
    else if (config.family.file) connection.permit(effect);
  }
  await answers.expect(() => {
    if (!driver.sendRaw) throw new SpecError(`The driver for ${config.family.name} cannot send raw messages.`);
    return driver.sendRaw(message);
  });
}

/** Takes the drive's next answer, and fails unless it fits. `wanted` is for the message. */
export async function expectAnswer<Reply>(
  { connection }: Scenario,
  wanted: string,
  fits: (answer: Answer<Reply>) => boolean,
): Promise<Answer<Reply>> {
  const answer = (await connection.answers.take()) as Answer<Reply>;
  if (fits(answer)) return answer;
  const { request, meaning, data } = answer;
  throw new DriveFailure(`Expected ${wanted} to ${request}, but the drive answered ${meaning}${data && ` (${data})`}.`);
}

export const wireSentences: Topic = {
  name: 'The wire',
  sentences: [
    sentence`I send the byte(s) ${bytes}`({
      about: 'Sends exactly these bytes, which need not be a whole or a valid frame. The limits of the rig still hold.',
      plan: (plan, sent) => planRaw(plan, 'bytes', sent),
      run: sendRaw,
    }),
    sentence`the drive answers with the bytes ${bytes}`({
      isCheck: true,
      about: 'The next answer is exactly this frame. Where the driver can tell, no junk and no copy may come with it.',
      plan: (plan) => requireCarries(plan, 'bytes'),
      async run(scenario, wanted) {
        const what = `the bytes ${toHex(wanted)}`;
        const answer = await expectAnswer(scenario, what, ({ data }) => data === toHex(wanted));
        const surplus = await answer.surplus?.();
        if (surplus)
          throw new DriveFailure(`Expected only ${what} to ${answer.request}, but the drive also sent ${surplus}.`);
      },
    }),
    sentence`the drive does not answer`({
      isCheck: true,
      about: "Nothing comes within the protocol's timeout, and the drive then still answers a read.",
      plan: (plan) => void plan.drive,
      async run(scenario) {
        await expectAnswer(scenario, 'no answer', ({ data }) => data === '');
        // A dead drive is silent too.
        await scenario.drive.state();
      },
    }),
  ],
};
