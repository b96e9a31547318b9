Feature: Speed from a capture file
  These scenarios need no drive. A path is relative to this file.

  Scenario: A logic analyser's capture of a spin-up
    Given a sprocket with 4 teeth
    When I load the capture "spin-up.vcd", channel "tach"
    Then the edge count is exactly 9
    And the average speed is 1000 rpm ± 0.1 %
    And the minimum speed is 500 rpm ± 0.1 %
    And the maximum speed is 1500 rpm ± 0.1 %

  Scenario: A log of timer values, in which the timer wraps
    Given a 1 MHz capture clock with prescaler 1 and 4 teeth
    When I load the capture "timer-values.txt"
    Then the average speed is 1000 rpm ± 0.1 %
