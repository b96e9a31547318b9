// What `cucumber-js --require` loads.
import { definePlainGlue } from '../support/plain-cucumber';
import { sentences } from './catalogue';

definePlainGlue(sentences);
