// Lets `npm start` and `npm test` work on a fresh clone: installs what is missing, then builds.
const { execFileSync } = require('node:child_process');
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const { packages } = require('../package-lock.json');

function isInstalled(name) {
  const manifest = join(root, 'node_modules', name, 'package.json');
  const wanted = packages[`node_modules/${name}`].version;
  return existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8')).version === wanted;
}

if (!Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every(isInstalled)) {
  console.log('Installing dependencies…');
  const npm = [process.env.npm_execpath, 'ci', '--include=dev', '--no-audit', '--loglevel=error'];
  execFileSync(process.execPath, npm, { cwd: root, stdio: 'inherit' });
}
require('./build.cjs');
