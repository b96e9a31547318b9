import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export interface PtyPair {
  readonly a: string;
  readonly b: string;
  /** Pulls the cable: both ports fail and their paths vanish. The end of the test does it too. */
  unplug(): Promise<void>;
}

/** Two serial ports joined by a null-modem cable, made by socat. Either may be closed and opened again. */
export async function ptyPair(): Promise<PtyPair> {
  const folder = mkdtempSync(join(tmpdir(), 'drivespec-pty-'));
  const [a, b] = [join(folder, 'a'), join(folder, 'b')];
  const ends = [a, b].map((path) => `pty,raw,echo=0,link=${path}`);
  const socat = spawn('socat', ['-d', '-d', ...ends], { stdio: ['ignore', 'ignore', 'pipe'] });
  const gone = new Promise((resolve) => socat.on('close', resolve));
  const unplug = async (): Promise<void> => {
    socat.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
    await gone;
  };
  onTestFinished(unplug);
  await new Promise<void>((resolve, reject) => {
    let log = '';
    socat.stderr.on('data', (chunk) => {
      log += chunk;
      if (log.includes('starting data transfer loop')) resolve();
    });
    socat.on('error', (cause) => reject(new Error('socat did not start: apt-get install socat', { cause })));
    socat.on('close', () => reject(new Error(`socat ended: ${log}`)));
  });
  return { a, b, unplug };
}
