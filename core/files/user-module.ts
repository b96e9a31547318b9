import { existsSync, readFileSync } from 'node:fs';
import Module, { createRequire, register } from 'node:module';
import { dirname, extname, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { errorMessage, Failure, SpecError } from '../base/errors';
import { transpile } from './transpile';

type Loading = { readonly filename?: string; _compile(code: string, file: string, format: string): void };

/** Node 20 has no public way to take part in `require`. */
const loader = Module as unknown as {
  _resolveFilename(request: string, parent?: Pick<Loading, 'filename'>, ...rest: unknown[]): string;
  _extensions: Record<string, (loading: Loading, file: string) => void>;
};

const load = createRequire(__filename);
const root = join(__dirname, '../..');
const entry = join(root, `index${extname(__filename)}`);
const cucumber = /^@cucumber\/cucumber(\/|$)/;
const hooked = new Set<'require' | 'import'>();
/** The folders of the files that the user has named. */
const folders = new Set<string>();

function isEsModule(file: string): boolean {
  return (
    file.endsWith('.mjs') || (file.endsWith('.js') && /^[ \t]*(import|export)[ {*'"]/m.test(readFileSync(file, 'utf8')))
  );
}

/** Packages are left to Node, but for one that the user has named a file of. */
function isUsers(file: string): boolean {
  const inPackage = (path: string): boolean => path.split(sep).includes('node_modules');
  const named = [...folders].some((folder) => file.startsWith(folder + sep) && !inPackage(file.slice(folder.length)));
  return !file.startsWith(root + sep) && (named || !inPackage(file));
}

/**
 * Users' files get the running drivespec and its Cucumber: steps defined on another copy would never be found. Their
 * ES modules are transpiled too, since on Node 20 `require` of one passes every hook by.
 */
function hookRequire(): void {
  if (hooked.has('require')) return;
  hooked.add('require');
  const resolveFilename = loader._resolveFilename.bind(Module);
  loader._resolveFilename = (request, parent, ...rest) => {
    if (request === 'drivespec') return entry;
    if (cucumber.test(request)) return resolveFilename(request, module);
    // TypeScript for ES modules imports ./x.ts as ./x.js.
    const written = /^\..*\.[cm]?js$/.test(request) && parent?.filename?.endsWith('ts');
    const source = written && !existsSync(resolve(dirname(parent?.filename ?? ''), request));
    return resolveFilename(source ? request.replace(/js$/, 'ts') : request, parent, ...rest);
  };
  const compile = (loading: Loading, file: string): void => {
    process.setSourceMapsEnabled(true);
    loading._compile(transpile(file), file, 'commonjs');
  };
  const { '.js': loadScript = compile } = loader._extensions;
  loader._extensions['.js'] = (loading, file) =>
    (isUsers(file) && isEsModule(file) ? compile : loadScript)(loading, file);
  if (Symbol.for('ts-node.register.instance') in process) return;
  for (const extension of ['.ts', '.cts', '.mts']) loader._extensions[extension] = compile;
}

function hookImport(): void {
  if (hooked.has('import')) return;
  hooked.add('import');
  const [parentURL, entryURL] = [__filename, entry].map((file) => JSON.stringify(pathToFileURL(file).href));
  const hook = `export const resolve = (name, context, next) =>
    next(name === 'drivespec' ? ${entryURL} : name, ${cucumber}.test(name) ? { ...context, parentURL: ${parentURL} } : context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}

function loadError(error: unknown, path: string, what: string): Failure {
  if (error instanceof Failure) return error;
  return new SpecError(
    `The ${what} ${path} could not be loaded. ${errorMessage(error).replace(/\nRequire stack:.*/s, '')}`,
  );
}

/** Loads a user's own TypeScript or JavaScript file, CommonJS or ES module. `what` names it in messages. */
export function loadUserModule(path: string, what: string): Record<string, unknown> | undefined {
  hookRequire();
  folders.add(dirname(resolve(path)));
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
    hookImport();
    // The compiler turns import() into require().
    await new Function('url', 'return import(url)')(pathToFileURL(path).href);
  } catch (error) {
    throw loadError(error, path, 'step file');
  }
}
