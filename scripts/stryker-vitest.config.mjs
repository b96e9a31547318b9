import { safetyFiles } from './stryker.config.mjs';

// Only each file's own tests count: the others run the built package, which has no mutant in it.
export default { test: { include: safetyFiles.map((file) => `${file}.test.ts`) } };
