// Runs the command once for each message, in one process: to start Node and load the package takes most of a short run.
// A command that changes the process ends it, as it would have anyway, so that the next command inherits nothing.
const diagnostics = require('node:diagnostics_channel');
const { join, sep } = require('node:path');

const [main, endMark] = process.argv.slice(2);
const { exit, stdout, stderr } = process;
const { console } = globalThis;
const ours = [__dirname, join(__dirname, '../../dist'), join(__dirname, '../../package.json')];
const isUserFile = (file) => !ours.some((path) => file.startsWith(path)) && !file.includes(`${sep}node_modules${sep}`);

let children = 0;
for (const channel of ['child_process', 'worker_threads']) diagnostics.subscribe(channel, () => children++);

/** What a command has to leave as it found it. */
const snapshot = () => [
  children,
  JSON.stringify(process.env),
  stdout.write,
  stderr.write,
  ...process.eventNames().flatMap((name) => process.listeners(name)),
  ...process.getActiveResourcesInfo().filter((name) => /^(Timeout|Immediate|TCP)/.test(name)),
];

process.on('message', ({ args, cwd }) => {
  const before = snapshot();
  // As in any other process, an idle event loop means the end.
  process.channel.unref();
  process.chdir(cwd);
  process.argv = [process.execPath, main, ...args];
  process.exit = (code = process.exitCode ?? 0) => {
    const after = snapshot();
    if (after.length !== before.length || after.some((value, index) => value !== before[index])) exit(code);
    for (const file of Object.keys(require.cache).filter(isUserFile)) delete require.cache[file];
    globalThis.console = console;
    process.exitCode = undefined;
    process.chdir(__dirname);
    process.channel.ref();
    for (const stream of [stdout, stderr]) stream.removeAllListeners('error').write(`${endMark}${code}\n`);
  };
  delete require.cache[main];
  require(main);
});
process.on('disconnect', () => exit());
