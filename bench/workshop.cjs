const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const main = join(__dirname, '../dist/app/cli/main.js');
const python = '/usr/bin/python3';

/** The scratch folder and the processes of one benchmark. */
class Workshop {
  folder = mkdtempSync(join(tmpdir(), 'drivespec-bench-'));
  children = [];

  /** An object is written as JSON. */
  write(name, content) {
    writeFileSync(join(this.folder, name), typeof content === 'string' ? content : JSON.stringify(content));
    return name;
  }

  launch(command, args, stdout = 'pipe') {
    const child = spawn(command, args, { cwd: this.folder, stdio: ['pipe', stdout, 'pipe'] });
    const started = { child, output: '' };
    for (const stream of [child.stdout, child.stderr])
      stream?.on('data', (text) => {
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

  /** Runs a program, which has to succeed: the time of a failure would say nothing. */
  async run(command, args, stdout) {
    const startMs = performance.now();
    const started = this.launch(command, args, stdout);
    const [code] = await once(started.child, 'close');
    const seconds = (performance.now() - startMs) / 1000;
    if (code !== 0)
      throw new Error(`${[command, ...args].join(' ')} ended with ${code}:\n${started.output.slice(-3000)}`);
    return { seconds, output: started.output };
  }

  drivespec(args, nodeArgs = [], stdout = undefined) {
    return this.run(process.execPath, [...nodeArgs, main, ...args], stdout);
  }

  /** `drivespec run` into a new folder. Gives its scenarios, and its peak resident memory too. */
  async runSpecs(...args) {
    const out = this.newFolder();
    const probe = ['--require', join(__dirname, 'peak-memory.cjs')];
    const { seconds, output } = await this.drivespec(['run', ...args, '--out', out], probe);
    for (const name of ['report.html', 'junit.xml', 'allure-results']) statSync(join(out, name));
    const { scenarios } = JSON.parse(readFileSync(join(out, 'run.json'), 'utf8'));
    return { seconds, scenarios, out, peakMB: Number(/peak bytes (\d+)/.exec(output)[1]) / 1e6 };
  }

  /** Bare cucumber-js on `count` scenarios of one empty step. */
  async cucumber(count, ...args) {
    const scenarios = Array.from({ length: count }, (_, index) => `Scenario: Empty ${index}\nGiven nothing\n`);
    const feature = this.write('empty.feature', `Feature: Empty\n${scenarios.join('')}`);
    const library = require.resolve('@cucumber/cucumber');
    const steps = this.write('empty.cjs', `require(${JSON.stringify(library)}).Given('nothing', () => {});`);
    const program = join(library, '../../bin/cucumber.js');
    const { seconds, output } = await this.run(process.execPath, [program, feature, '--require', steps, ...args]);
    if (!output.includes(`(${count} passed)`)) throw new Error(`cucumber-js did not pass ${count}:\n${output}`);
    return { seconds };
  }

  /** A Python program, on the interpreter that Debian's packages are for. Undefined if `module` is not installed. */
  async python(module, program) {
    const found = await this.run(python, ['-c', `import ${module}`]).catch(() => undefined);
    return found && ((...args) => this.run(python, ['-c', program, ...args]));
  }

  newFolder() {
    return mkdtempSync(join(this.folder, 'out-'));
  }

  clear() {
    for (const child of this.children) child.kill('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true });
  }
}

module.exports = { Workshop };
