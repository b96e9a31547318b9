import { allSentences } from '../../steps/driver-sentences';
import { StepLibrary } from '../../support/cucumber/step-library';

/** Call it after the rig has been read: a user's driver brings signals, faults and sentences of its own. */
export const loadSteps = (stepFiles?: readonly string[]): Promise<StepLibrary> =>
  StepLibrary.load(allSentences(), stepFiles);
