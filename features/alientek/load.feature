@simulator
Feature: An ALIENTEK drive and its motor under load
  The limits are those of the simulator's motor: 40 mN·m for each ampere, 0.6 Ω, and 2 mN·m of friction at 300 rpm.

  Background:
    Given an ALIENTEK drive
    And I run the motor at 300 rpm
    And the speed reaches 300 rpm ± 2 % within 4 s

  @manual-only
  Scenario: A load takes current and power, and the speed holds
    When a load of 120 mN·m is applied
    And I wait 2 s
    Then the speed is 300 rpm ± 2 %
    And the current is 3.05 A ± 3 %
    And the power is 12.3 W ± 5 %

  Scenario: The temperature follows the ambient
    When the ambient temperature rises to 60 °C
    Then the temperature reaches 60 °C ± 2 °C within 500 ms

  @manual-only
  Scenario: The over-voltage trip is at its level, and the inverter loses little
    When a load of 120 mN·m is applied
    And I wait 2 s
    Then the mean input power over 200 ms is 13.6 W ± 5 %
    When I ramp the supply to 36 V at 10 V/s until the drive reports an over-voltage fault
    Then the supply voltage is between 32.4 V and 35 V
