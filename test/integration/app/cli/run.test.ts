import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drivespec, project, readReports } from '../../../helpers/drivespec';

test('German keywords, file:line, --name and --fail-fast work together', async () => {
  const scenario = (name, volts) => `Szenario: ${name}\nAngenommen a drive\nDann the bus voltage is above ${volts} V\n`;
  const scenarios = [
    ['Eins', 20],
    ['Ohne Zeile', 20],
    ['Anders', 20],
    ['Zwei', 90],
    ['Drei', 20],
  ];
  const cwd = project({
    'a.feature': `# language: de\nFunktionalität: F\n${scenarios.map((one) => scenario(...one)).join('')}`,
  });
  await drivespec(['run', 'a.feature:3:9:12:15', '--name', 'ei|Ei', '--fail-fast'], { cwd });
  const { run } = readReports(join(cwd, 'reports'));
  expect(Object.fromEntries(run.scenarios.map(({ name, status }) => [name, status]))).toEqual({
    Eins: 'passed',
    Zwei: 'failed',
    Drei: 'skipped',
  });
});
