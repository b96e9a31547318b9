import { SpecError } from '../../core/base/errors';
import type { FaultKind, FaultyLink, LinkFault, Traffic } from '../../core/link/faulty-link';
import { numberPattern } from '../../core/measure/quantity';
import { linkFaultSettings } from '../../core/rig/config/link-faults';
import { type Parameter, sentence, type Topic } from '../../support/language/sentence';
import type { Plan } from '../../support/scenario/plan';
import type { Scenario } from '../../support/scenario/scenario';
import { alternatives, quantityParameter, rowParameter, time } from './parameters';
import { requireCarries } from './wire';

const verbs = (['drop', 'corrupt', 'split', 'duplicate'] as const).map((kind) => ({ name: `${kind}s`, kind }));
const verbNames = verbs.map(({ name }) => name);
const faultVerb = rowParameter('harms', `One of: ${verbNames.join(', ')}`, verbs, alternatives(verbNames));

type Affected = Pick<LinkFault, 'percent' | 'count'> & { readonly traffic: readonly Traffic[] };

const nouns = 'repl(?:y|ies)|requests?|messages?';
const traffic: Parameter<Affected> = {
  name: 'traffic',
  about:
    'replies, every reply, 10 % of replies, the next reply or the next 3 replies; likewise requests, or messages for both',
  pattern: `(?:all |every |the next (?:${numberPattern} )?|${quantityParameter('percentage', '10 %').pattern} of (?:the |all )?)?(?:${nouns})`,
  parse(text) {
    const affected: Traffic[] = /message/.test(text)
      ? ['requests', 'replies']
      : [/request/.test(text) ? 'requests' : 'replies'];
    const [, share] = /^(.*) of /.exec(text) ?? [];
    const [next, written = '1'] = /^the next (?:(\S+) )?/.exec(text) ?? [];
    const count = next === undefined ? undefined : Number(written);
    if (count !== undefined && !(Number.isInteger(count) && count > 0))
      throw new SpecError(`"${text}" needs a whole number from 1 up, as in "the next 3 replies".`);
    return { traffic: affected, count, percent: share === undefined ? 100 : linkFaultSettings.drop.parse(share) };
  },
};

const when: Parameter<number> = {
  name: 'when',
  about: 'Nothing, for at once, or a time as in "disconnects after 2 s"',
  pattern: `(?: after ${time.pattern})?`,
  parse: (text, plan) => (text ? time.parse(text.slice(' after '.length), plan) : 0),
};

function faultyLink({ session, connection }: Scenario): FaultyLink<unknown> {
  return session.simulation.links.get(connection.config.name) as FaultyLink<unknown>;
}

function inject(scenario: Scenario, kind: FaultKind, affected: Affected, delayMs?: number): void {
  for (const one of affected.traffic) faultyLink(scenario).inject({ ...affected, kind, traffic: one, delayMs });
}

const simulated = (plan: Plan): void => plan.requireSimulator();
const given = (...steps: string[]): string =>
  ['Given a drive', ...steps, 'Then the bus voltage is 24 V ± 1 V'].join('\n');

export const linkFaultSentences: Topic = {
  name: 'Link faults',
  sentences: [
    sentence`the link ${faultVerb} ${traffic}`({
      about: 'Loses messages, flips a bit in them, cuts them in two or delivers them twice. Simulator only.',
      example: given('When the link corrupts the next reply'),
      plan(plan, { kind }) {
        simulated(plan);
        if (kind === 'split') requireCarries(plan, 'bytes');
      },
      run: (scenario, { kind }, affected) => inject(scenario, kind, affected),
    }),
    sentence`the link delays ${traffic} by ${time}`({
      about: 'Holds messages back, and with them those that follow. Simulator only.',
      example: given('When the link delays replies by 200 ms'),
      plan: simulated,
      run: (scenario, affected, delayMs) => inject(scenario, 'delay', affected, delayMs),
    }),
    sentence`the link recovers`({
      about: "Ends the link faults that sentences have set, as the end of the scenario does. The rig's own stay.",
      example: given('When the link drops every reply', 'And the link recovers'),
      plan: simulated,
      run: (scenario) => faultyLink(scenario).recover(),
    }),
    sentence`the link disconnects${when}`({
      about: 'Loses the link for good, like a pulled plug: the run ends with exit code 3. Simulator only.',
      example: given('When the link disconnects after 1 min'),
      plan: simulated,
      run(scenario, afterMs) {
        const link = faultyLink(scenario);
        if (afterMs === 0) link.disconnect();
        else scenario.clock.after(afterMs, () => link.disconnect(), { background: true });
      },
    }),
  ],
};
