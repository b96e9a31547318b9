const watched = (hours) => `Feature: Soak
  Scenario: It holds its speed for ${hours} hours
    Given an STM32 drive
    When I run the motor at 1500 rpm
    Then the speed reaches 1500 rpm ± 2 % within 5 s
    And throughout, the bus voltage stays above 20 V
    And the speed stays at 1500 rpm ± 5 % for ${hours * 60} min
`;

exports.about = 'the peak resident memory of 24 simulated hours of a watched motor, against 2.4 hours';

exports.measure = async (workshop) => {
  const probe = "process.on('exit', () => console.error('peak KiB', process.resourceUsage().maxRSS));";
  const nodeArgs = ['--require', `./${workshop.write('peak.cjs', probe)}`];
  const peakMiB = async (hours) => {
    const { output } = await workshop.drivespec(['run', workshop.write('soak.feature', watched(hours))], nodeArgs);
    return Number(/peak KiB (\d+)/.exec(output)[1]) / 1024;
  };
  const baseline = { name: '2.4 hours', value: await peakMiB(2.4) };
  return { name: '24 hours', unit: 'MiB', value: await peakMiB(24), baseline, atMostTimes: 1.2 };
};
