// Compiles the package into dist/ when a source file has changed. `npm run typecheck` does the checking.
const { execFileSync } = require('node:child_process');
const {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
  readFileSync,
} = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const dist = join(root, 'dist');
const stamp = join(dist, '.sources');
const { exclude } = require('../tsconfig.json');

const sources = readdirSync(root, { withFileTypes: true })
  .filter(({ name }) => !name.startsWith('.') && !exclude.includes(name))
  .flatMap((entry) =>
    entry.isDirectory()
      ? readdirSync(join(root, entry.name), { recursive: true }).map((file) => join(entry.name, file))
      : entry.name,
  )
  .filter((file) => /\.(ts|css|html|browser\.js|tsconfig\.json)$/.test(file) && !file.endsWith('.test.ts'));
const state = sources.map((file) => `${file} ${statSync(join(root, file)).mtimeMs}`).join('\n');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== state) {
  rmSync(dist, { recursive: true, force: true });
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--noCheck'], { cwd: root, stdio: 'inherit' });
  for (const file of sources.filter((name) => !name.endsWith('.ts'))) cpSync(join(root, file), join(dist, file));
  // Users' scripts may name the command by this path.
  mkdirSync(join(dist, 'cli'));
  writeFileSync(join(dist, 'cli/main.js'), "#!/usr/bin/env node\nrequire('../app/cli/main');\n");
  for (const command of ['cli/main.js', 'app/cli/main.js']) chmodSync(join(dist, command), 0o755);
  writeFileSync(stamp, state);
}
