@simulator @manual-only
Feature: An ALIENTEK drive has five control modes
  The manual gives no unit for voltage, frequency and current. The simulator counts volts, hertz and milliamperes,
  and its motor has four pole pairs and gives 40 mN·m for each ampere.

  Background:
    Given an ALIENTEK drive

  Scenario Outline: Torque mode gives <torque>
    Given I select torque mode
    And I set the torque set-point to <torque>
    When I send the run command
    Then the torque reaches <torque> ± 10 % within 1 s
    And the speed reaches <speed> within 5 s

    Examples:
      | torque  | speed          |
      | 3 mN·m  | above 500 rpm  |
      | -3 mN·m | below -500 rpm |

  Scenario: I/F mode turns a field of fixed current
    Given I select I/F mode
    And I set the I/F current to 800
    And I set the field frequency to 10
    When I send the run command
    And I wait 2 s
    Then the speed stays at 150 rpm ± 2 % for 1 s
    And the current is 0.8 A ± 3 %

  Scenario: V/F mode follows the frequency
    Given I select V/F mode
    And I set the V/F voltage to 2
    And I set the field frequency to 10
    When I send the run command
    Then the speed reaches 150 rpm ± 2 % within 3 s
    When I set the field frequency to 16
    Then the speed reaches 240 rpm ± 2 % within 3 s

  Scenario: In DQ mode the D current gives no torque
    Given I select DQ mode
    And I set the D current to 1000
    When I send the run command
    Then the current reaches 1 A ± 3 % within 1 s
    And the speed stays between -5 rpm and 5 rpm for 1 s

  Scenario: In DQ mode the Q current turns the shaft
    Given I select DQ mode
    And I set the Q current to 100
    When I send the run command
    Then the torque reaches 4 mN·m ± 10 % within 1 s
    And the speed reaches above 500 rpm within 5 s

  Scenario: Only speed mode heeds the speed set-point
    Given I select torque mode
    And I set the speed set-point to 200 rpm
    When I send the run command
    Then the speed stays between -5 rpm and 5 rpm for 1 s
    When I select speed mode
    Then the speed reaches 200 rpm ± 2 % within 4 s
