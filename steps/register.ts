// `drivespec/register`: what gives plain cucumber-js the sentences.
import { readRigFile } from '../core/rig/config/rig-file';
import { registerWithCucumber } from '../support/cucumber/plain-cucumber';
import { allSentences } from './driver-sentences';

try {
  // A user's driver brings words and sentences, so it has to be loaded first.
  if (process.env.DRIVESPEC_RIG) readRigFile(process.env.DRIVESPEC_RIG);
} catch {
  // The first scenario reads the rig again, and reports what is wrong with it.
}
registerWithCucumber(allSentences());
