Feature: A MyActuator servo controls speed, position and torque
  These scenarios fit any dialect. On hardware they turn the output shaft at up to 100 rpm.
  Earlier scenarios may have left the shaft hundreds of turns from 0°, so the first move to an angle is given minutes.

  Background:
    Given a MyActuator drive
    And the motor is enabled

  Scenario Outline: It holds <speed>
    When I command a speed of <speed>
    Then the control mode is speed
    When I wait 1 s
    Then the speed stays at <speed> ± 3 % for 1 s
    And the drive reports no fault

    Examples:
      | speed    |
      | 360 dps  |
      | -360 dps |

  Scenario: It stops, and a new set-point starts it again
    Given I command a speed of 60 rpm
    And the speed reaches 60 rpm ± 5 % within 2 s
    When I stop the motor
    Then the motor stops within 1 s
    When I command a speed of 30 rpm
    Then the speed reaches 30 rpm ± 5 % within 2 s

  Scenario: Switching off cuts the current
    Given I command a speed of 60 rpm
    And the speed reaches 60 rpm ± 5 % within 2 s
    When I switch the motor off
    Then the motor stops within 60 s
    And the current is 0 A ± 0.3 A

  Scenario: It moves to an angle, over more than a turn, and stays there
    Given I move to 0° at up to 500 dps
    And the position reaches 0° ± 0.2° within 10 min
    When I move to -450° at up to 500 dps
    Then the control mode is position
    And the position reaches -450° ± 0.2° within 3 s
    And the position stays at -450° ± 0.5° for 500 ms

  Scenario: A move keeps to its speed
    When I move by 360° at up to 180 dps
    And I wait 500 ms
    Then the speed stays at 180 dps ± 5 % for 1 s

  Scenario: Incremental moves add up
    Given I move to 0° at up to 500 dps
    And the position reaches 0° ± 0.2° within 10 min
    When I move by 90° at up to 500 dps
    And I wait 1 s
    And I move by -30° at up to 500 dps
    Then the position reaches 60° ± 0.5° within 2 s

  @simulator
  Scenario: The speed and the angle agree
    When I command a speed of 360 dps
    And I wait 10 s
    Then the position is 3600° ± 0.5 %
    And the encoder angle is 3600° ± 0.5 %

  @simulator
  Scenario: The acceleration sets the ramp
    Given I set the acceleration to 200 dps/s
    When I command a speed of 600 dps
    And I wait 1500 ms
    Then the speed is 300 dps ± 5 %

  @simulator
  Scenario Outline: A current of <current> turns it <way>
    When I command a current of <current>
    Then the control mode is current
    And the current reaches <current> ± 0.03 A within 100 ms
    And the speed reaches <speed> within 1 s

    Examples:
      | current | way       | speed         |
      | 0.4 A   | forwards  | above 30 rpm  |
      | -0.4 A  | backwards | below -30 rpm |
