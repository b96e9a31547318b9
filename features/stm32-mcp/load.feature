@simulator
Feature: An STM32 drive and its motor under load
  The limits are those of the simulator's motor: 40 mN·m for each ampere, 0.6 Ω, and 2.8 mN·m of friction at 900 rpm.
  An ampere is 3277 s16A.

  Background:
    Given an STM32 drive
    And I write 4000 to register SPEED_KI
    And I run the motor at 900 rpm
    And the speed reaches 900 rpm ± 2 % within 20 s
    And I wait 2 s

  Scenario: With no load, the current is that of the friction
    Then register TORQUE_MEAS reads 230 ± 100
    And the speed stays at 900 rpm ± 2 % for 500 ms

  Scenario: A load takes current and power, and the speed holds
    When a load of 120 mN·m is applied
    And I wait 5 s
    Then the speed is 900 rpm ± 2 %
    And register TORQUE_MEAS reads 10060 ± 3 %
    And the power is 20 W ± 2 W

  Scenario: The temperature follows the ambient
    When the ambient temperature rises to 60 °C
    Then the temperature reaches 60 °C ± 2 °C within 100 ms
