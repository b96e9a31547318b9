import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface PtyPair {
  readonly a: string;
  readonly b: string;
  /** Pulls the cable: both ports fail and their paths vanish. Every test ends with it; it may be called twice. */
  unplug(): Promise<void>;
}

const removals = new Set<() => void>();
process.on('exit', () => {
  for (const remove of removals) remove();
});

/** Two serial ports joined by a null-modem cable, made by socat. Either may be closed and opened again. */
export async function ptyPair(): Promise<PtyPair> {
  const folder = mkdtempSync(join(tmpdir(), 'drivespec-pty-'));
  const [a, b] = [join(folder, 'a'), join(folder, 'b')];
  const ends = [a, b].map((path) => `pty,raw,echo=0,link=${path}`);
  const socat = spawn('socat', ['-d', '-d', ...ends], { stdio: ['ignore', 'ignore', 'pipe'] });
  const gone = new Promise((resolve) => socat.on('close', resolve));
  const remove = (): void => {
    socat.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
    removals.delete(remove);
  };
  removals.add(remove);
  await new Promise<void>((resolve, reject) => {
    let log = '';
    socat.stderr.on('data', (chunk) => {
      log += chunk;
      if (log.includes('starting data transfer loop')) resolve();
    });
    socat.on('error', (cause) => reject(new Error('socat did not start: apt-get install socat', { cause })));
    socat.on('close', () => reject(new Error(`socat ended: ${log}`)));
  });
  const unplug = async (): Promise<void> => {
    remove();
    await gone;
  };
  return { a, b, unplug };
}
