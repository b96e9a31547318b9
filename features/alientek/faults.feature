@manual-only
Feature: An ALIENTEK drive trips, latches and clears
  ALIENTEK's demos never send a fault frame.

  Background:
    Given an ALIENTEK drive

  Scenario: A healthy drive says so
    Then the fault frame is clear
    And the motor state is idle

  @simulator
  Scenario Outline: <supply> trips the drive, which stays tripped until it is cleared
    Given I run the motor at 200 rpm
    When the supply <goes> to <supply>
    Then the fault frame shows <fault> within 200 ms
    And the motor state is error
    And the motor stops within 5 s
    When the supply returns to 24 V
    And I send the run command
    Then the motor state stays error for 500 ms
    And the drive reports an <fault> fault
    When I clear the faults
    Then the drive reports no fault
    And the motor state is idle

    Examples:
      | goes  | supply | fault         |
      | drops | 10 V   | under-voltage |
      | rises | 36 V   | over-voltage  |

  @simulator
  Scenario: A fault cannot be cleared while its cause lasts
    Given the supply drops to 10 V
    And the fault frame shows under-voltage within 200 ms
    When I clear the faults
    Then the drive reports an under-voltage fault

  @simulator
  Scenario: A runaway motor trips the drive
    When I run the motor at 4500 rpm
    Then the fault frame shows over-speed within 3 s
    And the motor stops within 10 s

  @simulator
  Scenario: A hot motor trips the drive
    Given I select DQ mode
    And I set the D current to 5000
    When I send the run command
    And I wait 100 s
    Then the fault frame shows motor-over-temperature within 30 s
    And the current is below 0.1 A
