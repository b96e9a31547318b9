import { requireSource } from '../test/helpers/require-source.mjs';
import { safetyFiles } from './stryker.config.mjs';

// Only each file's own tests count: the others run the built package, which has no mutant in it.
export default { plugins: [requireSource], test: { include: safetyFiles.map((file) => `${file}.test.ts`) } };
