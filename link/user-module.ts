import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { Failure, messageOf, SpecError } from '../measure/failure';

const load = createRequire(__filename);
let compilerLoaded = false;

/** Transpiles without checking types, which would take seconds, and whatever the user's tsconfig.json says. */
function loadCompiler(): void {
  if (compilerLoaded || Symbol.for('ts-node.register.instance') in process) return;
  compilerLoaded = true;
  (load('ts-node') as typeof import('ts-node')).register({
    transpileOnly: true,
    skipProject: true,
    compiler: load.resolve('typescript'),
    moduleTypes: { [resolve('/**')]: 'cjs' },
    compilerOptions: { module: 'commonjs', moduleResolution: 'node10', target: 'es2022', esModuleInterop: true },
  });
}

/** Loads a user's own TypeScript or JavaScript file, CommonJS or ES module. `what` names it in messages. */
export function loadUserModule(path: string, what: string): Record<string, unknown> {
  if (/\.[cm]?ts$/.test(path)) loadCompiler();
  try {
    return load(resolve(path));
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new SpecError(
      `The ${what} ${path} could not be loaded. ${messageOf(error).replace(/\nRequire stack:.*/s, '')}`,
    );
  }
}
