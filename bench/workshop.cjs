const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const main = join(__dirname, '../dist/cli/main.js');

/** The scratch folder and the processes of one benchmark. */
class Workshop {
  folder = mkdtempSync(join(tmpdir(), 'drivespec-bench-'));
  children = [];

  /** An object is written as JSON. */
  write(name, content) {
    writeFileSync(join(this.folder, name), typeof content === 'string' ? content : JSON.stringify(content));
    return name;
  }

  launch(command, args) {
    const child = spawn(command, args, { cwd: this.folder });
    const started = { child, output: '' };
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => {
        started.output += text;
      });
    this.children.push(child);
    return started;
  }

  /** Starts a program that goes on running, and gives the match once it has printed `pattern`. */
  serve(command, args, pattern) {
    const started = this.launch(command, args);
    const { child } = started;
    return new Promise((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', () => pattern.test(started.output) && resolve(pattern.exec(started.output)));
      child.on('error', reject).on('close', () => reject(new Error(`${command} ended:\n${started.output}`)));
    });
  }

  sim(...args) {
    return this.serve(process.execPath, [main, 'sim', ...args], /^ready.*\n/m);
  }

  /** Runs the command, which has to pass: the time of a failure would say nothing. */
  async drivespec(args, nodeArgs = []) {
    const startMs = performance.now();
    const started = this.launch(process.execPath, [...nodeArgs, main, ...args]);
    const [code] = await once(started.child, 'close');
    if (code !== 0) throw new Error(`drivespec ${args.join(' ')} ended with ${code}:\n${started.output.slice(-3000)}`);
    return { seconds: (performance.now() - startMs) / 1000, output: started.output };
  }

  clear() {
    for (const child of this.children) child.kill('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true });
  }
}

module.exports = { Workshop };
