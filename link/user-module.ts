import Module, { createRequire, register } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Failure, messageOf, SpecError } from '../measure/failure';

const load = createRequire(__filename);
let compilerLoaded = false;

const cucumber = /^@cucumber\/cucumber(\/|$)/;
let cucumberShared = false;

/** Steps that were defined on another copy of Cucumber would never be found, and a user's folder may have none. */
export function shareCucumber(): void {
  if (cucumberShared) return;
  cucumberShared = true;
  const loader = Module as unknown as { _resolveFilename(request: string, ...rest: unknown[]): string };
  const resolveFilename = loader._resolveFilename.bind(Module);
  loader._resolveFilename = (request, ...rest) =>
    cucumber.test(request) ? resolveFilename(request, module) : resolveFilename(request, ...rest);
  const parentURL = JSON.stringify(pathToFileURL(__filename).href);
  const hook = `export const resolve = (name, context, next) =>
    next(name, ${cucumber}.test(name) ? { ...context, parentURL: ${parentURL} } : context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}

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
