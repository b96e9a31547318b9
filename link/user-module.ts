import { readFileSync } from 'node:fs';
import Module, { createRequire, register } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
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
    throw loadError(error, path, what);
  }
}

function loadError(error: unknown, path: string, what: string): Failure {
  if (error instanceof Failure) return error;
  return new SpecError(
    `The ${what} ${path} could not be loaded. ${messageOf(error).replace(/\nRequire stack:.*/s, '')}`,
  );
}

const cucumber = /^@cucumber\/cucumber(\/|$)/;
const sharedWith = new Set<'require' | 'import'>();

function shareCucumber(how: 'require' | 'import'): void {
  if (sharedWith.has(how)) return;
  sharedWith.add(how);
  if (how === 'import') {
    const parentURL = JSON.stringify(pathToFileURL(__filename).href);
    const hook = `export const resolve = (name, context, next) =>
      next(name, ${cucumber}.test(name) ? { ...context, parentURL: ${parentURL} } : context);`;
    register(`data:text/javascript,${encodeURIComponent(hook)}`);
  } else {
    const loader = Module as unknown as { _resolveFilename(request: string, ...rest: unknown[]): string };
    const resolveFilename = loader._resolveFilename.bind(Module);
    loader._resolveFilename = (request, ...rest) =>
      cucumber.test(request) ? resolveFilename(request, module) : resolveFilename(request, ...rest);
  }
}

/** Loads a file of steps on our copy of Cucumber: steps defined on another would never be found. */
export async function loadStepFile(path: string): Promise<void> {
  shareCucumber('require');
  try {
    const esModule = /\.m?js$/.test(path) && /^[ \t]*(import|export)[ {*'"]/m.test(readFileSync(path, 'utf8'));
    if (!esModule) return void loadUserModule(path, 'step file');
    shareCucumber('import');
    // The compiler turns import() into require(), which on Node 20 passes resolve hooks by.
    await new Function('url', 'return import(url)')(pathToFileURL(path).href);
  } catch (error) {
    throw loadError(error, path, 'step file');
  }
}
