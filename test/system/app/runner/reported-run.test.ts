import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feature, project, runFeature, start } from '../../../helpers/drivespec';
import { expectAgreement, readOutputs, silentRig } from '../../../helpers/reports/outputs';

const good = ['Given a drive', 'Then the bus voltage is above 20 V'];
const bad = ['Given a drive', 'Then the bus voltage is below 20 V'];
const steps = `const { Given } = require('@cucumber/cucumber');
Given('it announces a wait', () => { console.log('waiting'); return new Promise((done) => setTimeout(done, 4000)); });`;

test('every output agrees on a silent drive', async () => {
  const ran = await runFeature(feature(good), await silentRig());
  expectAgreement(ran, 1, ['failed'], 0);
  const { run: json, junit, html, allure } = readOutputs(ran.out);
  for (const text of [ran.stdout, JSON.stringify(json), junit, html, JSON.stringify(allure)])
    expect(text).toMatch(/answer/);
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('every output agrees on %s', async (signal, exitCode) => {
  const cwd = project({ 'a.feature': feature(good, bad, 'Given it announces a wait', good), 'a.js': steps });
  const running = start(['run', 'a.feature', '--steps', 'a.js'], { cwd });
  await running.printed(/waiting/);
  running.child.kill(signal);
  expectAgreement(
    { ...(await running.ended), out: join(cwd, 'reports') },
    exitCode,
    ['passed', 'failed', 'aborted'],
    1,
  );
});
