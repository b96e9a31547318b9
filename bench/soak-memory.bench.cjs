const watched = (hours) => `Feature: Soak
  Scenario: It holds its speed for ${hours} hours
    Given an STM32 drive
    When I run the motor at 1500 rpm
    Then the speed reaches 1500 rpm ± 2 % within 5 s
    And throughout, the bus voltage stays above 20 V
    And the speed stays at 1500 rpm ± 5 % for ${hours * 60} min
`;

exports.measure = async (workshop) => {
  const peakMB = async (hours) => (await workshop.runSpecs(workshop.write('soak.feature', watched(hours)))).peakMB;
  const baseline = { name: '2.4 hours', value: await peakMB(2.4) };
  return { name: 'peak memory of 24 hours', unit: 'MB', value: await peakMB(24), baseline, atMostTimes: 1.2 };
};
