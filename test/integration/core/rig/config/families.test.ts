import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { familyNames } from '../../../../../core/rig/config/families';
import { feature, launch, main, project, root } from '../../../../helpers/drivespec';

test('a built-in family is named in one list, in the public codecs, and in no other generic file', () => {
  const name = new RegExp(familyNames.map((one) => one.split('-')[0]).join('|'), 'i');
  const naming = ['app', 'steps', 'support', 'core', 'protocol', 'scripts']
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => /(?<!\.test)\.(ts|[cm]?js)$/.test(file) && !name.test(file))
    .filter((file) => name.test(readFileSync(join(root, file), 'utf8')));
  expect(naming.sort()).toEqual([join('core/rig/config/families.ts'), join('protocol/codecs.ts')]);
});

test.each([[[]], [['--rig', 'rig.yaml']]])(
  'a run with %j loads only the driver and the simulator that it uses',
  async (flags) => {
    const cwd = project({
      'a.feature': feature(['Given an ALIENTEK drive', 'Then the drive reports no fault']),
      'rig.yaml': { drives: { board: { protocol: 'alientek', link: { type: 'simulator' } } } },
      'list.cjs': "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));",
    });
    const args = ['--require', './list.cjs', main, 'run', 'a.feature', ...flags];
    const { code, stderr } = await launch(process.execPath, args, { cwd }).ended;
    const parts = stderr.replaceAll('\\', '/').match(/[\w-]+\/(driver|simulator|decoder)\.js/g);
    expect([code, parts.sort()]).toEqual([0, ['alientek/driver.js', 'alientek/simulator.js']]);
  },
);
