Feature: STM32 speed ramps
  These scenarios turn the motor at up to 1500 rpm. Speeds are multiples of 6 rpm, the step of real firmware.

  Background:
    Given an STM32 drive

  Scenario: A ramp that is set while idle waits for the start
    When I set a ramp to 1200 rpm over 500 ms
    Then the drive answers ACK with 0 bytes
    And register RAMP_FINAL_SPEED reads 1200 rpm
    And register STATUS reads IDLE for 1 s
    When I execute START_MOTOR
    Then the speed reaches 1200 rpm ± 2 % within 30 s
    And register SPEED_REF reads 1200 rpm within 5 s
    And I wait 1 s
    And the speed stays at 1200 rpm ± 3 % for 1 s

  @simulator
  Scenario: A negative speed turns the motor in reverse
    When I set a ramp to -1200 rpm over 500 ms
    And I execute START_MOTOR
    Then the speed reaches -1200 rpm ± 2 % within 30 s
    And register SPEED_REF reads -1200 rpm within 1 s

  Scenario Outline: A spinning motor ramps <way> in the time given
    Given I set a ramp to <from> rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads <from> rpm within 5 s
    When I set a ramp to <to> rpm over 3 s
    And I wait 1.5 s
    Then register SPEED_REF reads 1200 rpm ± 60 rpm
    When I wait 1.7 s
    Then register SPEED_REF reads <to> rpm
    And the speed reaches <to> rpm ± 3 % within 20 s

    Examples:
      | way  | from | to   |
      | up   | 900  | 1500 |
      | down | 1500 | 900  |

  @simulator
  Scenario: A ramp is a straight line
    Given I set a ramp to 600 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 600 rpm within 5 s
    When I set a ramp to 1500 rpm over 2 s
    And I wait 500 ms
    Then register SPEED_REF reads 825 rpm ± 10 rpm
    When I wait 1 s
    Then register SPEED_REF reads 1275 rpm ± 10 rpm

  Scenario: STOP_RAMP holds the speed that the ramp had got to
    Given I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 900 rpm within 5 s
    When I set a ramp to 1500 rpm over 3 s
    And I wait 1 s
    And I execute STOP_RAMP
    Then register SPEED_REF reads 1100 rpm ± 80 rpm for 1 s
    And register STATUS reads RUN

  Scenario: Writing RAMP_FINAL_SPEED changes the speed
    Given I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 900 rpm within 5 s
    When I write 1020 rpm to register RAMP_FINAL_SPEED
    Then register SPEED_REF reads 1020 rpm within 1 s
    And the speed reaches 1020 rpm ± 3 % within 20 s

  Scenario: A ramp puts a drive in torque mode back in speed mode
    Given I write TORQUE to register CONTROL_MODE
    When I set a ramp to 900 rpm over 500 ms
    Then register CONTROL_MODE reads SPEED

  @manual-only
  Scenario: A speed is kept to the rpm
    When I set a ramp to 1000 rpm over 500 ms
    Then register RAMP_FINAL_SPEED reads 1000 rpm
