import { readFileSync } from 'node:fs';
import Module, { createRequire, register } from 'node:module';
import { extname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { errorMessage, Failure, SpecError } from '../base/errors';
import { once } from '../base/once';

const load = createRequire(__filename);
const entry = join(__dirname, `../../index${extname(__filename)}`);
const cucumber = /^@cucumber\/cucumber(\/|$)/;

/** tsx and esbuild take these options only from the environment, as they load. */
const tsxOptions = {
  // The working folder's tsconfig.json must not change how a driver runs.
  TSX_TSCONFIG_PATH: join(__dirname, 'user-module.tsconfig.json'),
  // A driver has to load on a full disk too.
  TSX_DISABLE_CACHE: '1',
  // Otherwise a compiler process stays running, which Ctrl-C would kill before the safe stop.
  ESBUILD_WORKER_THREADS: '0',
};

function registerTsx(): void {
  const { env } = process;
  process.env = { ...env, ...tsxOptions };
  try {
    load('tsx/cjs/api').register();
  } finally {
    process.env = env;
  }
}

// Users' files get the running drivespec and its Cucumber: steps defined on another copy would never be found.
const aliasImports = once(() => {
  const [parentURL, entryURL] = [__filename, entry].map((file) => JSON.stringify(pathToFileURL(file).href));
  const hook = `export const resolve = (name, context, next) =>
    next(name === 'drivespec' ? ${entryURL} : name, ${cucumber}.test(name) ? { ...context, parentURL: ${parentURL} } : context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
});

/** A TypeScript file that another imports is required all the same, or there would be two copies of it and its state. */
const requireHook = `export async function resolve(name, context, next) {
  const found = await next(name, context);
  if (![context.parentURL, found.url].every((url) => /^file:.*\\.[cm]?ts(\\?|$)/.test(url))) return found;
  const url = JSON.stringify(found.url);
  const source = \`import { createRequire } from 'node:module'; import { fileURLToPath } from 'node:url';
    export default createRequire(\${url})(fileURLToPath(\${url}));\`;
  return { url: 'data:text/javascript,' + encodeURIComponent(source), format: 'module' };
}`;

/** For `import()` in TypeScript. It takes a thread, so it waits until a file needs it. */
const compileImports = once(() => {
  register(pathToFileURL(load.resolve('tsx/esm')), { data: { tsconfig: false } });
  register(`data:text/javascript,${encodeURIComponent(requireHook)}`);
  aliasImports();
});

const hookRequire = once(() => {
  const tsNode = Symbol.for('ts-node.register.instance') in process && load.extensions['.ts'];
  registerTsx();
  if (tsNode) load.extensions['.ts'] = tsNode;
  // Neither tsx nor Node 20 has a public way to give `require` an alias.
  const loader = Module as unknown as { _resolveFilename(request: string, ...rest: unknown[]): string };
  const resolveFilename = loader._resolveFilename.bind(Module);
  loader._resolveFilename = (request, ...rest) => {
    if (request === 'drivespec') return entry;
    if (cucumber.test(request)) return resolveFilename(request, module);
    const file = resolveFilename(request, ...rest);
    if (!tsNode && /\.[cm]?ts$/.test(file) && /\bimport\s*\(/.test(readFileSync(file, 'utf8'))) compileImports();
    return file;
  };
});

function isEsModule(file: string): boolean {
  return (
    file.endsWith('.mjs') || (file.endsWith('.js') && /^[ \t]*(import|export)[ {*'"]/m.test(readFileSync(file, 'utf8')))
  );
}

function loadError(error: unknown, path: string, what: string): Failure {
  if (error instanceof Failure) return error;
  const reason = errorMessage(error).replace(/^Transform failed.*\n|\nRequire stack:[\s\S]*|ERROR: /g, '');
  return new SpecError(`The ${what} ${path} could not be loaded. ${reason}`);
}

/** Loads a user's own TypeScript or JavaScript file, CommonJS or ES module. `what` names it in messages. */
export function loadUserModule(path: string, what: string): Record<string, unknown> | undefined {
  hookRequire();
  try {
    return load(resolve(path));
  } catch (error) {
    throw loadError(error, path, what);
  }
}

/** A file of steps that is an ES module in JavaScript is loaded as one, and so may await at its top level. */
export async function loadStepFile(path: string): Promise<void> {
  try {
    if (!isEsModule(path)) return void loadUserModule(path, 'step file');
    hookRequire();
    aliasImports();
    // The compiler turns import() into require().
    await new Function('url', 'return import(url)')(pathToFileURL(path).href);
  } catch (error) {
    throw loadError(error, path, 'step file');
  }
}
