const rigCount = 8;
const speedsRpm = [600, 700, 800, 900, 1000, 1100, 1200, 1300, 1400, 1500];

const suite = `Feature: A minute of holding speeds
  Scenario Outline: It holds <speed> rpm
    Given a drive
    When I run the motor at <speed> rpm
    Then the speed reaches <speed> rpm ± 5 % within 10 s
    And the speed stays at <speed> rpm ± 20 % for 4 s
    Examples:
      | speed |
${speedsRpm.map((speed) => `      | ${speed} |\n`).join('')}`;

async function behindTcp(workshop) {
  const [line] = await workshop.sim('stm32-mcp', '--tcp', '0');
  return { type: 'tcp', port: Number(/(\d+)\s*$/.exec(line)[1]) };
}

async function behindPty(workshop, index) {
  const ends = [`drive-${index}`, `host-${index}`];
  await workshop.serve('socat', ['-d', '-d', ...ends.map((end) => `pty,raw,echo=0,link=${end}`)], /starting data/);
  await workshop.sim('stm32-mcp', '--serial', ends[0]);
  return { type: 'serial', path: ends[1] };
}

exports.measure = async (workshop) => {
  const addRig = async (index) => {
    // The simulators share the cores with the rack, so their replies may be late.
    const link = { ...(await (index % 2 ? behindPty : behindTcp)(workshop, index)), latency: '1 s' };
    const drive = { protocol: 'stm32-mcp', link, limits: { speed: '3000 rpm' } };
    return workshop.write(`rig-${index}.json`, { drives: { drive } });
  };
  const features = ['--features', workshop.write('minute.feature', suite)];
  const rigs = [await addRig(0)];
  const one = await workshop.drivespec(['rack', ...rigs, ...features]);
  while (rigs.length < rigCount) rigs.push(await addRig(rigs.length));
  const all = await workshop.drivespec(['rack', ...rigs, ...features]);
  const baseline = { name: 'one rig', value: one.seconds };
  return { name: `${rigCount} rigs`, unit: 's', value: all.seconds, baseline, atMostTimes: 1.5 };
};
