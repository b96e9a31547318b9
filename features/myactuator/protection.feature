Feature: MyActuator V2.4x protects itself
  These scenarios turn the output shaft at up to 60 rpm.

  Background:
    Given a MyActuator V2 drive
    And the motor is enabled

  Scenario: The watchdog leaves a motor alone while the host talks
    Given I set the communication timeout to 500 ms
    When I run the motor at 60 rpm
    And the speed reaches 60 rpm ± 5 % within 2 s
    And I stay silent for 400 ms
    Then the speed stays at 60 rpm ± 5 % for 1 s
    And the brake is released

  Scenario: Silence cuts the output and locks the brake, until the next enable
    Given I set the communication timeout to 500 ms
    And I run the motor at 60 rpm
    When I stay silent for 600 ms
    Then the brake is locked
    And the motor stops within 1 s
    And the speed stays between -2 rpm and 2 rpm for 500 ms
    When I enable the motor
    And I command a speed of 60 rpm
    Then the speed reaches 60 rpm ± 5 % within 2 s

  Scenario: A timeout of 0 is no watchdog
    Given I set the communication timeout to 200 ms
    And I set the communication timeout to 0 ms
    When I stay silent for 1 s
    Then the brake is released

  @simulator
  Scenario Outline: A supply of <supply> stops the motor until it is enabled again
    Given I run the motor at 60 rpm
    When the supply <changes> to <supply>
    Then the drive reports the error "<error>" within 500 ms
    And the drive reports an <fault> fault
    And the motor stops within 5 s
    When the supply returns to 24 V
    And I wait 1 s
    Then the drive reports an <fault> fault
    When I enable the motor
    Then the drive reports no fault

    Examples:
      | changes | supply | error        | fault         |
      | drops   | 15 V   | low voltage  | under-voltage |
      | rises   | 34 V   | high voltage | over-voltage  |

  @simulator
  Scenario: A power cycle leaves it off
    Given I run the motor at 60 rpm
    When I power-cycle the drive
    Then the control mode is none
    And the motor stops within 1 s
