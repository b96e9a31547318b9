Feature: STM32 optional features
  Observers, flux weakening, feed-forward, PFC and the DAC exist only in firmware that was built with them.
  A scenario is skipped on a drive that lacks its feature.

  Scenario Outline: <register> can be written and read
    Given an STM32 drive
    And the drive has register <register>
    When I write <value> to register <register>
    Then the drive answers ACK with 0 bytes
    And register <register> reads <value>
    When I request register <register>
    Then the drive answers ACK with <size> bytes

    Examples:
      | register    | size | value  |
      | OBSERVER_C1 | 2    | -12000 |
      | OBSERVER_C2 | 2    | 12000  |
      | PLL_KI      | 2    | 30     |
      | PLL_KP      | 2    | 500    |
      | FLUXWK_KP   | 2    | 2900   |
      | FLUXWK_KI   | 2    | 4900   |
      | FLUXWK_BUS  | 2    | 90     |
      | DAC_OUT1    | 1    | 37     |
      | DAC_OUT2    | 1    | 38     |
      | FF_1Q       | 4    | 70001  |
      | FF_1D       | 4    | 70002  |
      | FF_2        | 4    | 70003  |

    @simulator
    Examples: A live PFC stage acts on these at once
      | register             | size | value |
      | PFC_DCBUS_REF        | 2    | 350   |
      | PFC_I_KP             | 2    | 701   |
      | PFC_I_KI             | 2    | 702   |
      | PFC_I_KD             | 2    | 703   |
      | PFC_V_KP             | 2    | 704   |
      | PFC_V_KI             | 2    | 705   |
      | PFC_V_KD             | 2    | 706   |
      | PFC_STARTUP_DURATION | 2    | 400   |

  Scenario Outline: <register> is read-only
    Given an STM32 drive
    And the drive has register <register>
    When I request register <register>
    Then the drive answers ACK with <size> bytes
    When I write 1 to register <register>
    Then the drive answers NACK SET_READ_ONLY

    Examples:
      | register          | size |
      | FLUXWK_BUS_MEAS   | 2    |
      | EST_BEMF_LEVEL    | 2    |
      | OBS_BEMF_LEVEL    | 2    |
      | EST_CR_BEMF_LEVEL | 2    |
      | OBS_CR_BEMF_LEVEL | 2    |
      | FF_VQ             | 2    |
      | FF_VD             | 2    |
      | FF_VQ_PIOUT       | 2    |
      | FF_VD_PIOUT       | 2    |
      | PFC_STATUS        | 1    |
      | PFC_FAULTS        | 4    |
      | PFC_DCBUS_MEAS    | 2    |
      | PFC_ACBUS_FREQ    | 2    |
      | PFC_ACBUS_RMS     | 2    |
      | PFC_ENABLED       | 1    |

  @simulator
  Scenario: Power factor correction is switched on and off
    Given an STM32 drive
    And the drive has register PFC_ENABLED
    When I execute PFC_ENABLE
    Then register PFC_ENABLED reads 1
    When I execute PFC_FAULT_ACK
    Then register PFC_FAULTS reads 0
    When I execute PFC_DISABLE
    Then register PFC_ENABLED reads 0

  @simulator
  Scenario Outline: <command> fails on a drive without PFC
    Given an STM32 drive with no optional features
    When I execute <command>
    Then the drive answers NACK WRONG_CMD

    Examples:
      | command       |
      | PFC_ENABLE    |
      | PFC_DISABLE   |
      | PFC_FAULT_ACK |

  @simulator
  Scenario: The register of a missing feature cannot be read
    Given an STM32 drive with no optional features
    When I request register FLUXWK_KP
    Then the drive answers NACK GET_WRITE_ONLY

  @simulator @manual-only
  Scenario: The register of a missing feature is refused like an unknown one
    Given an STM32 drive with no optional features
    When I write 1 to register FLUXWK_KP
    Then the drive answers NACK SET_READ_ONLY
