import { expect, test } from 'vitest';
import { feature, runFeature } from '../../../helpers/drivespec';
import { silentRig } from '../../../helpers/reports/outputs';

const longSteps = [`register STATUS reads ${'1'.repeat(9000)} for`, `the speed stays ${'1 for '.repeat(1500)}`];

test.each(['a drive', 'the drive "absent"'])(
  'after "Given %s", a step of 9,000 characters is refused before any connection',
  async (drive) => {
    const { rig, sockets } = await silentRig();
    const text = feature(...longSteps.map((step) => [`Given ${drive}`, `Then ${step}`]), 'Given a drive');
    const { code, run } = await runFeature(text, { rig });
    expect(run.scenarios).toMatchObject([
      { blame: 'spec', message: expect.stringContaining('test.feature:4: ') },
      { blame: 'spec', message: expect.stringContaining('test.feature:7: ') },
      { status: 'skipped' },
    ]);
    expect([code, sockets.length]).toEqual([2, 0]);
  },
);
