Feature: STM32 commands and states
  These scenarios turn the motor at up to 1200 rpm.

  Background:
    Given an STM32 drive

  Scenario Outline: START_MOTOR takes the drive from IDLE to RUN at <speed>, and STOP_MOTOR takes it back
    Given register STATUS reads IDLE
    And I set a ramp to <speed> over 500 ms
    When I execute START_MOTOR
    Then the drive answers ACK with 0 bytes
    And register STATUS reads RUN within 15 s
    And the speed reaches <speed> ± 5 % within 20 s
    When I execute STOP_MOTOR
    Then the drive answers ACK with 0 bytes
    And register STATUS reads IDLE within 5 s
    And register STATUS reads IDLE for 1 s
    And the drive reports no fault

    Examples: Most speed ranges include one of these
      | speed    |
      | 900 rpm  |
      | 1200 rpm |

  # A sensorless drive needs a tachometer for this.
  Scenario: The shaft comes to rest after STOP_MOTOR
    Given I run the motor at 900 rpm
    And the speed reaches 900 rpm ± 5 % within 20 s
    When I execute STOP_MOTOR
    Then the motor stops within 3 min
    And register STATUS reads IDLE for 1 s
    And the drive reports no fault

  Scenario: START_STOP starts an idle motor and stops a spinning one
    Given I set a ramp to 900 rpm over 500 ms
    When I execute START_STOP
    Then register STATUS reads RUN within 15 s
    When I execute START_STOP
    Then register STATUS reads IDLE within 5 s

  Scenario Outline: <command> does nothing to an idle motor
    When I execute <command>
    Then the drive answers ACK with 0 bytes
    And register STATUS reads IDLE for 1 s

    Examples:
      | command      |
      | STOP_MOTOR   |
      | STOP_RAMP    |
      | FAULT_ACK    |
      | IQDREF_CLEAR |

  Scenario Outline: <command> does nothing to a motor at a steady speed
    Given I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 900 rpm within 5 s
    When I execute <command>
    Then the drive answers ACK with 0 bytes
    And register STATUS reads RUN for 1 s
    And register SPEED_REF reads 900 rpm

    Examples:
      | command       |
      | START_MOTOR   |
      | STOP_RAMP     |
      | FAULT_ACK     |
      | ENCODER_ALIGN |

  Scenario Outline: The unknown command <command> is refused
    When I execute <command>
    Then the drive answers NACK WRONG_CMD
    And register STATUS reads IDLE

    Examples:
      | command |
      | 0x00    |
      | 0x0F    |
      | 0xFF    |

    @manual-only
    Examples: Real firmware has commands that the manual leaves out
      | command |
      | PING    |
      | SC_STOP |

  @manual-only @simulator
  Scenario: A start straight after a stop is not lost
    Given I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 900 rpm within 5 s
    When I execute STOP_MOTOR
    And I execute START_MOTOR
    And I wait 1 s
    Then register STATUS reads RUN within 5 s

  @simulator
  Scenario: STOP_MOTOR cuts the torque at once
    Given I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 900 rpm within 5 s
    When I execute STOP_MOTOR
    Then register STATUS reads STOP within 20 ms
    And register TORQUE_MEAS reads 0 ± 20
