@simulator
Feature: A MyActuator servo and its motor under load
  The limits are those of the simulator's motor with no gear: 40 mN·m for each ampere, 0.3 Ω, and 6.4 mN·m of friction
  at 60 rpm.

  Background:
    Given a MyActuator V2 drive with a gear ratio of 1
    And I run the motor at 60 rpm
    And I wait 1 s

  Scenario: With no load, the current is that of the friction
    Then the current is 0.16 A ± 0.05 A
    And the speed stays at 60 rpm ± 2 % for 500 ms

  Scenario: A load takes current and power, and the speed holds
    When a load of 240 mN·m is applied
    And I wait 1 s
    Then the speed is 60 rpm ± 2 %
    And the current is 6.16 A ± 3 %
    And the power is 18.6 W ± 5 %

  Scenario: The temperature follows the ambient
    When the ambient temperature rises to 60 °C
    Then the temperature reaches 60 °C ± 2 °C within 100 ms

  Scenario: The over-voltage trip is at its level, and the inverter loses little
    When a load of 240 mN·m is applied
    And I wait 1 s
    Then the mean input power over 200 ms is 22 W ± 5 %
    When I ramp the supply to 36 V at 10 V/s until the drive reports an over-voltage fault
    Then the supply voltage is between 30 V and 33 V
