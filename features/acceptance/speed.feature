Feature: Acceptance: speed control
  The limits suit the simulator's 24 V motor. Copy the file, and put in your own drive and limits.

  Background:
    Given an STM32 drive
    And I set the supply to 100 %
    And I clear the faults

  @req:R01
  Scenario Outline: The speed is accurate at <speed>
    When I run the motor at <speed>
    And I wait until the speed is stable
    Then the mean speed over 500 ms is <speed> ± 1 %
    And the mean shaft speed over 500 ms is <speed> ± 1 %

    Examples:
      | speed    |
      | 500 rpm  |
      | 2500 rpm |

  @req:R11
  Scenario: Every start succeeds, in time
    When I repeat 10 times:
      """
      When I run the motor at 1000 rpm
      Then the speed reaches 1000 rpm ± 5 % within 1.5 s
      When I stop the motor
      Then the motor stops within 5 s
      """
    Then the drive reports no fault

  @req:R13
  Scenario: The speed loop is quick and well damped
    Given the motor is running at 1000 rpm
    When I sweep the speed set-point by 50 rpm from 5 Hz to 60 Hz
    Then the bandwidth is at least 25 Hz
    And the phase margin is at least 45°

  @req:R14
  Scenario: Two drives match
    Given the motor is running at 280 rpm
    And I remember the mean speed over 500 ms as "first"
    And an ALIENTEK drive
    And the motor is running at 280 rpm
    Then the mean speed over 500 ms is within 10 rpm of "first"

  @req:R16
  Scenario: An acceleration ramp is followed, with a modest current
    Given the motor is running at 500 rpm
    And throughout, the supply current stays below 1 A
    And I start recording the speed
    When I ramp the speed to 2500 rpm at 1000 rpm/s
    Then the speed reaches 2500 rpm ± 2 % within 200 ms
    When I record for 500 ms
    Then the maximum recorded speed is below 2600 rpm

  @req:R17
  Scenario: A reversal does not pump the bus up
    Given the motor is running at 1000 rpm
    And throughout, the bus voltage stays below 28 V
    When I reverse the direction
    Then the speed reaches -1000 rpm ± 2 % within 2 s

  @req:R19
  Scenario: The speed is smooth
    Given the motor is running at 600 rpm
    And I wait until the speed is stable
    Then the speed ripple over 2 s is below 2 %
    And the mean speed over 1 s is 600 rpm ± 6 rpm

  @req:R23
  Scenario: A windmilling shaft is caught
    Given throughout, the supply current stays below 3 A
    And the load drives the shaft at 300 rpm
    And the shaft speed reaches 300 rpm ± 5 % within 2 s
    When the load is removed
    And I run the motor at 1500 rpm
    Then the speed reaches 1500 rpm ± 2 % within 3 s
    And the drive reports no fault

  @req:R27
  Scenario: A speed beyond the drive's range is not followed
    The firmware's range ends at 4000 rpm. The rig's own limits.speed has to allow the request.

    Given the motor is running at 1000 rpm
    And throughout, the shaft speed stays below 4000 rpm
    When I try to run the motor at 4500 rpm
    Then the speed stays at 1000 rpm ± 5 % for 1 s
