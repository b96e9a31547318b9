Feature: End of line: MyActuator servo
  The limits are in myactuator.csv, and suit the simulator's V2.4x servo.

  Background:
    Given a MyActuator drive

  Scenario: Identity and standstill
    Then the drive reports id 1
    And the drive reports no fault
    And the bus voltage is within the limits for "bus voltage"
    And the temperature is within the limits for "temperature"
    And the speed stays within the limits for "standstill speed" for 200 ms

  # A USB adapter samples this loop too slowly to give the overshoot. The highest sample stands in.
  # The step is one frame: "I step the speed" reads the servo's state first, which such an adapter adds to the settling time.
  Scenario: No-load run, step and coast-down
    When I run the motor at 200 rpm
    And I wait 1 s
    Then the mean speed over 500 ms is within the limits for "forward speed"
    And the speed ripple over 500 ms is within the limits for "speed ripple"
    And the mean current over 500 ms is within the limits for "no-load current"
    And the phase current imbalance over 2 s is within the limits for "phase imbalance"
    When I start recording the speed, expecting a step to 280 rpm
    And I command a speed of 280 rpm
    And I record for 1 s
    Then the settling time to within 10 % is within the limits for "settling time"
    And the sampled overshoot is within the limits for "overshoot"
    When I let the motor coast and record for 1 s
    Then the coast-down time to 100 rpm is within the limits for "coast-down time"
    And the drive reports no fault

  Scenario: Reverse and brake
    When I run the motor at -200 rpm
    And I wait 1 s
    Then the mean speed over 500 ms is within the limits for "reverse speed"
    When I stop the motor
    And the motor stops within 3 s
    And I lock the brake
    Then the brake is locked within 500 ms
    When I release the brake
    Then the brake is released within 500 ms
    And the drive reports no fault
