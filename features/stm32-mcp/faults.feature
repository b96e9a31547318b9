Feature: STM32 faults
  A fault stops the motor. It is present while its cause lasts, and then latched until it is acknowledged.

  Background:
    Given an STM32 drive

  Scenario: A healthy drive is idle with no fault
    Then register FLAGS reads 0
    And register STATUS reads IDLE

  @simulator
  Scenario Outline: <fault> stops the motor and is latched until it is acknowledged
    Given I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 900 rpm within 5 s
    When the supply <changes>
    Then the fault flag <fault> is present within 50 ms
    And register STATUS reads FAULT_NOW
    And the motor stops within 5 s
    When the supply returns to 24 V
    Then register STATUS reads FAULT_OVER within 50 ms
    And register STATUS reads FAULT_OVER for 2 s
    And the fault flag <fault> is latched
    When I execute FAULT_ACK
    Then register FLAGS reads 0
    And register STATUS reads IDLE within 50 ms
    And register STATUS reads IDLE for 1 s
    When I execute START_MOTOR
    Then register STATUS reads RUN within 5 s

    Examples:
      | fault         | changes       |
      | UNDER_VOLTAGE | drops to 14 V |
      | OVER_VOLTAGE  | rises to 33 V |

  @simulator
  Scenario: A supply just inside the trip levels is no fault
    When the supply drops to 15 V
    Then register FLAGS reads 0 for 200 ms
    When the supply rises to 32 V
    Then register FLAGS reads 0 for 200 ms

  @simulator
  Scenario: A fault cannot be acknowledged while its cause lasts
    Given the supply drops to 6 V
    And register STATUS reads FAULT_NOW within 50 ms
    When I execute FAULT_ACK
    Then the drive answers ACK
    And register STATUS reads FAULT_NOW for 100 ms
    And the fault flag UNDER_VOLTAGE is present

  @simulator
  Scenario: One acknowledgement clears every past fault
    Given the supply drops to 6 V
    And the fault flag UNDER_VOLTAGE is present within 50 ms
    And the supply rises to 40 V
    And the fault flag OVER_VOLTAGE is present within 50 ms
    And the supply returns to 24 V
    And register STATUS reads FAULT_OVER within 50 ms
    And the fault flag UNDER_VOLTAGE is latched
    When I execute FAULT_ACK
    Then register FLAGS reads 0

  @simulator
  Scenario Outline: <command> does nothing until a fault is acknowledged, nor afterwards
    Given the supply drops to 6 V
    And register STATUS reads FAULT_NOW within 50 ms
    And the supply returns to 24 V
    And register STATUS reads FAULT_OVER within 50 ms
    When I execute <command>
    Then the drive answers ACK
    And register STATUS reads FAULT_OVER for 200 ms
    When I execute FAULT_ACK
    And I wait 50 ms
    Then register STATUS reads IDLE for 200 ms

    Examples:
      | command     |
      | START_MOTOR |
      | START_STOP  |
      | STOP_MOTOR  |
