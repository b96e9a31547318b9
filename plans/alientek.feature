Feature: End of line: ALIENTEK drive
  The limits are in alientek.csv, and suit the simulator's motor. ALIENTEK's demo firmware only stops by braking, and
  reports no Hall state: for that, take the coast-down and the Hall sequence out.

  Background:
    Given an ALIENTEK drive

  Scenario: Identity and standstill
    Then the motor type is one that the manual lists
    And the drive reports no fault
    And the bus voltage is within the limits for "bus voltage"
    And the temperature is within the limits for "temperature"
    And the speed stays within the limits for "standstill speed" for 200 ms

  Scenario: Hall sensors and phase balance
    When I run the motor at 15 rpm
    And I wait 2 s
    Then the Hall sequence over 3 s is 1, 3, 2, 6, 4, 5, with 4 pole pairs
    When I run the motor at 280 rpm
    And I wait 2 s
    Then the phase current imbalance over 3 s is within the limits for "phase imbalance"

  Scenario: No-load run, step and coast-down
    When I run the motor at 1000 rpm
    And I wait 3 s
    Then the mean speed over 500 ms is within the limits for "forward speed"
    And the speed ripple over 500 ms is within the limits for "speed ripple"
    And the mean current over 500 ms is within the limits for "no-load current"
    When I step the speed to 1500 rpm and record for 2 s
    Then the settling time to within 10 % is within the limits for "settling time"
    And the overshoot is within the limits for "overshoot"
    When I let the motor coast and record for 2 s
    Then the coast-down time to 750 rpm is within the limits for "coast-down time"
    And the drive reports no fault

  Scenario: Reverse and brake
    When I run the motor at -1000 rpm
    And I wait 3 s
    Then the mean speed over 500 ms is within the limits for "reverse speed"
    When I send the brake command
    Then the motor state becomes braking within 500 ms
    When I wait 500 ms
    Then the speed is within the limits for "braked speed"
    And the drive reports no fault
