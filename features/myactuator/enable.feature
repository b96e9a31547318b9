Feature: MyActuator V2.4x is enabled before it moves
  On hardware these scenarios open the brake and hold the shaft where it is.

  Background:
    Given a MyActuator V2 drive

  @simulator
  Scenario: It powers up in no mode, with the brake locked
    Then the control mode is none
    And the brake is locked

  Scenario: Enabling opens the brake and holds the position
    When I enable the motor
    Then the control mode is position
    And the brake is released
    And the speed stays between -2 rpm and 2 rpm for 500 ms

  @simulator
  Scenario: Enabling takes 3 s
    When I send the servo command "enable"
    And I wait 2900 ms
    Then the control mode is none
    And the brake is locked
    And the control mode is position within 200 ms

  @simulator
  Scenario Outline: Until then it refuses to <command>
    When I <command>
    Then the drive refuses with "unsafe mode switch"
    And the speed stays between -1 rpm and 1 rpm for 200 ms

    Examples:
      | command                      |
      | command a current of 1 A     |
      | command a speed of 60 rpm    |
      | move to 90° at up to 500 dps |
      | move by 90° at up to 500 dps |

  Scenario: The brake opens and closes on command
    When I release the brake
    Then the brake is released within 500 ms
    When I lock the brake
    Then the brake is locked within 500 ms

  @simulator
  Scenario: It will not drive against its brake
    Given the motor is enabled
    And I lock the brake
    When I command a speed of 60 rpm
    Then the drive refuses with "unsafe mode switch"
    And the drive reports the error "brake locked"
    And the current reaches 0 A ± 0.1 A within 100 ms
