import type { Surroundings } from '../simulator/motor';
import type { Scenario } from '../support/scenario';
import { sentence, type Topic } from '../support/sentence';
import { quantityOf } from './parameters';

const voltage = quantityOf('voltage', '24 V');

function change({ session, plan }: Scenario, surroundings: Partial<Surroundings>): void {
  session.simulation.devices.get(plan.drive.name)?.change(surroundings);
}

export const conditionSentences: Topic = {
  name: 'Conditions',
  sentences: [
    sentence`the supply drops/rises/returns to ${voltage}`({
      about: 'Changes the supply voltage. Simulator only.',
      example:
        'Given a drive\nWhen the supply drops to 6 V\nThen the drive reports an under-voltage fault within 500 ms',
      plan: (plan) => plan.requireSimulator(),
      run: (scenario, supplyV) => change(scenario, { supplyV }),
    }),
    sentence`I power-cycle the drive`({
      about: 'Switches the drive off and on: RAM is lost and ROM kept. Simulator only.',
      example:
        'Given a MyActuator drive\nAnd the motor is enabled\nWhen I power-cycle the drive\nThen the brake is locked',
      plan: (plan) => plan.requireSimulator(),
      run: ({ session, plan }) => session.simulation.devices.get(plan.drive.name)?.powerCycle(),
    }),
  ],
};
