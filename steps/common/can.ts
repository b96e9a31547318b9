import { type CanFrame, formatCanFrame, parseCanFrame } from '../../protocol/can';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import { quoted } from './parameters';
import { expectAnswer, planRaw, requireCarries, sendRaw } from './wire';

const canFrame: Parameter<CanFrame> = {
  name: 'CAN-frame',
  about: 'An id, # and the data, in hex and in double quotes: "141#9A00000000000000"',
  pattern: quoted.pattern,
  parse: (text) => parseCanFrame(text.slice(1, -1)),
};

export const canSentences: Topic = {
  name: 'CAN frames',
  sentences: [
    sentence`I send the CAN frame ${canFrame}`({
      about: 'Sends exactly this frame, once. The limits of whichever drive it reaches still hold.',
      plan: (plan, frame) => planRaw(plan, 'can', frame),
      run: sendRaw,
    }),
    sentence`the drive answers with the CAN frame ${canFrame}`({
      isCheck: true,
      about: 'The next answer is exactly this frame.',
      plan: (plan) => requireCarries(plan, 'can'),
      async run(scenario, frame) {
        const wanted = formatCanFrame(frame);
        await expectAnswer(scenario, `the CAN frame ${wanted}`, ({ data }) => data === wanted);
      },
    }),
  ],
};
