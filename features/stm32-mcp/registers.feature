Feature: STM32 registers
  Every register of the manual has its width and its access. The motor stays idle,
  and whatever a scenario writes is put back after it.

  Background:
    Given an STM32 drive

  Scenario Outline: <register> is read-only
    When I request register <register>
    Then the drive answers ACK with <size> bytes
    When I write 1 to register <register>
    Then the drive answers NACK SET_READ_ONLY

    Examples:
      | register      | size |
      | FLAGS         | 4    |
      | STATUS        | 1    |
      | SPEED_REF     | 4    |
      | BUS_VOLTAGE   | 2    |
      | HEATS_TEMP    | 2    |
      | MOTOR_POWER   | 2    |
      | SPEED_MEAS    | 4    |
      | TORQUE_MEAS   | 2    |
      | FLUX_MEAS     | 2    |
      | RUC_STAGE_NBR | 1    |
      | SPEED_KP_DIV  | 2    |
      | SPEED_KI_DIV  | 2    |

    @manual-only
    Examples: Real firmware cannot read these, or sends 2 bytes
      | register      | size |
      | MAX_APP_SPEED | 4    |
      | MIN_APP_SPEED | 4    |
      | CTRBDID       | 4    |
      | PWBDID        | 4    |
      | PWBDID2       | 4    |

  Scenario Outline: <register> can be written and read
    When I write <value> to register <register>
    Then the drive answers ACK with 0 bytes
    And register <register> reads <value>
    When I request register <register>
    Then the drive answers ACK with <size> bytes

    Examples:
      | register         | size | value  |
      | TARGET_MOTOR     | 1    | 0      |
      | CONTROL_MODE     | 1    | TORQUE |
      | RAMP_FINAL_SPEED | 4    | 1200   |
      | SPEED_KP         | 2    | 1201   |
      | SPEED_KI         | 2    | 302    |
      | SPEED_KD         | 2    | 259    |
      | TORQUE_KP        | 2    | 1204   |
      | TORQUE_KI        | 2    | 305    |
      | TORQUE_KD        | 2    | 262    |
      | FLUX_KP          | 2    | 1207   |
      | FLUX_KI          | 2    | 308    |
      | FLUX_KD          | 2    | 265    |

    @manual-only
    Examples: Real firmware shows these only once the motor runs
      | register   | size | value |
      | TORQUE_REF | 2    | 100   |
      | FLUX_REF   | 2    | -100  |

    @manual-only @simulator
    Examples: Real firmware never lets these be written
      | register       | size | value  |
      | OBSERVER_CR_C1 | 2    | -12000 |
      | OBSERVER_CR_C2 | 2    | 12000  |

  Scenario Outline: The gains of the <loop> loop do not disturb one another
    When I write 1100 to register <loop>_KP
    And I write 300 to register <loop>_KI
    And I write 20 to register <loop>_KD
    Then register <loop>_KP reads 1100
    And register <loop>_KI reads 300
    And register <loop>_KD reads 20

    Examples:
      | loop   |
      | SPEED  |
      | TORQUE |
      | FLUX   |

  Scenario: The three loops have separate gains
    When I write 1100 to register SPEED_KP
    And I write 1200 to register TORQUE_KP
    And I write 1300 to register FLUX_KP
    Then register SPEED_KP reads 1100
    And register TORQUE_KP reads 1200

  @simulator
  Scenario Outline: A signed 16-bit register holds <value>
    When I write <value> to register SPEED_KP
    Then register SPEED_KP reads <value>

    Examples:
      | value  |
      | 32767  |
      | -32768 |
      | -1     |
      | 0      |

  Scenario: The bytes that a register has no room for are discarded
    When I send a SET_REG frame with the payload "05 B0 04 34 12"
    Then the drive answers ACK
    And register SPEED_KP reads 1200

  @simulator
  Scenario: A value that is too short is accepted, although part of it is undefined
    When I send a SET_REG frame with the payload "07 01"
    Then the drive answers ACK

  Scenario: A refused write leaves the register as it was
    When I write RUN to register STATUS
    Then the drive answers NACK SET_READ_ONLY
    And register STATUS reads IDLE

  Scenario: IQ_SPEEDMODE can be written
    When I write 0 to register IQ_SPEEDMODE
    Then the drive answers ACK

  @manual-only
  Scenario: IQ_SPEEDMODE cannot be read
    When I request register IQ_SPEEDMODE
    Then the drive answers NACK GET_WRITE_ONLY

  Scenario Outline: <register> can be neither read nor written
    When I request register <register>
    Then the drive answers NACK GET_WRITE_ONLY
    When I write 1 to register <register>
    Then the drive answers NACK SET_READ_ONLY

    Examples: No such register
      | register |
      | 0x89     |
      | 0xFF     |

    Examples: Sources for the DAC outputs
      | register          |
      | I_A               |
      | I_B               |
      | I_ALPHA           |
      | I_BETA            |
      | I_Q               |
      | I_D               |
      | I_Q_REF           |
      | I_D_REF           |
      | V_Q               |
      | V_D               |
      | V_ALPHA           |
      | V_BETA            |
      | MEAS_EL_ANGLE     |
      | MEAS_ROT_SPEED    |
      | OBS_EL_ANGLE      |
      | OBS_ROT_SPEED     |
      | OBS_I_ALPHA       |
      | OBS_I_BETA        |
      | OBS_BEMF_ALPHA    |
      | OBS_BEMF_BETA     |
      | OBS_CR_EL_ANGLE   |
      | OBS_CR_ROT_SPEED  |
      | OBS_CR_I_ALPHA    |
      | OBS_CR_I_BETA     |
      | OBS_CR_BEMF_ALPHA |
      | OBS_CR_BEMF_BETA  |
      | DAC_USER1         |
      | DAC_USER2         |

  @simulator
  Scenario: The bus voltage is in volts and the temperature in degrees Celsius
    Then register BUS_VOLTAGE reads 24 V
    And register HEATS_TEMP reads 25 °C
    And register MOTOR_POWER reads 0 W
    When the supply rises to 28 V
    Then register BUS_VOLTAGE reads 28 V within 100 ms
