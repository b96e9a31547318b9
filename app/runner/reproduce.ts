import type { ScenarioResult } from '../../core/results/model';

/** Not the folder of the run that failed, whose reports are still being read. */
const folder = 'reports/rerun';

/** For a POSIX shell or, on Windows, for cmd and PowerShell. */
export function shellWord(word: string, platform = process.platform): string {
  if (platform === 'win32') return /^[\w./:\\-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}

/** `flags` are the options that shape a scenario's run, by their names on the command line. */
export function reproduceCommand(
  { uri, line, seed }: Pick<ScenarioResult, 'uri' | 'line' | 'seed'>,
  flags: Readonly<Record<string, string | readonly string[] | undefined>>,
): string {
  const options = Object.entries({ ...flags, seed: String(seed), out: folder }).flatMap(([name, values = []]) =>
    [values].flat().flatMap((value) => [`--${name}`, value]),
  );
  const words = ['drivespec', 'run', `${uri.startsWith('-') ? './' : ''}${uri}:${line}`, ...options];
  return words.map((word) => shellWord(word)).join(' ');
}
