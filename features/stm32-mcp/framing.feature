Feature: STM32 frames and checksums
  A frame is a header, a length, a payload and a checksum. Every request gets one reply.
  Scenarios tagged @manual-only hold by the manual, but not on MCSDK 5.4 firmware.

  Background:
    Given an STM32 drive

  Scenario Outline: <reply> is exact to the byte
    When I send the bytes "<request>"
    Then the drive answers with the bytes "<bytes>"

    Examples:
      | reply               | request     | bytes       |
      | An empty ACK        | 03 01 02 06 | F0 00 F0    |
      | An ACK with a value | 02 01 02 05 | F0 01 00 F1 |
      | A NACK              | 03 01 0F 13 | FF 01 07 08 |

  Scenario: Numbers travel low byte first
    When I send a SET_REG frame with the payload "05 B0 04"
    And I request register SPEED_KP
    Then the drive answers with the bytes "F0 02 B0 04 A7"
    And register SPEED_KP reads 1200

  Scenario: The checksum adds the high byte of the sum to the low byte
    When I send the bytes "02 01 FF 03"
    Then the drive answers NACK GET_WRITE_ONLY
    When I send the bytes "02 01 FF 02"
    Then the drive answers NACK BAD_CRC

  @simulator
  Scenario: A carry out of that addition is dropped
    When I send the bytes "01 03 05 FF F7 00"
    Then the drive answers ACK

  Scenario Outline: A checksum with <error> is refused, and the next frame is served
    When I send the bytes "02 01 02 <checksum>"
    Then the drive answers NACK BAD_CRC
    And register STATUS reads IDLE

    Examples:
      | error                 | checksum |
      | its lowest bit wrong  | 04       |
      | its highest bit wrong | 85       |
      | no bit set            | 00       |
      | every bit set         | FF       |

  Scenario: A write with a bad checksum changes nothing
    Given I write 1200 to register SPEED_KP
    When I write 900 to register SPEED_KP with a bad checksum
    Then the drive answers NACK BAD_CRC
    And register SPEED_KP reads 1200

  Scenario: A command with a bad checksum is not carried out
    Given I set a ramp to 900 rpm over 500 ms
    When I execute START_MOTOR with a bad checksum
    Then the drive answers NACK BAD_CRC
    And register STATUS reads IDLE for 1 s

  Scenario Outline: The unknown frame code <code> is refused
    When I send a <code> frame
    Then the drive answers NACK BAD_FRAME_ID
    And register STATUS reads IDLE

    Examples:
      | code |
      | 0x04 |
      | 0x05 |
      | 0x0F |
      | 0x1F |

    @manual-only @simulator
    Examples: Real firmware answers with a code that it never set
      | code |
      | 0x00 |

  Scenario: CONFIG_DYN_STRUCT, which the manual names but never defines, is refused
    When I send a CONFIG_DYN_STRUCT frame
    Then the drive answers NACK BAD_FRAME_ID

  Scenario: A drive with no motor profiler says so
    Given the drive lacks register SC_CHECK
    When I send a GET_MP_INFO frame
    Then the drive answers NACK MP_NOT_ENABLED

  Scenario Outline: A payload of <size> bytes is received
    Given I write 900 to register SPEED_KP
    When I write 1200 to register SPEED_KP in a payload of <size> bytes
    Then the drive answers ACK
    And register SPEED_KP reads 1200

    Examples:
      | size |
      | 127  |

    @manual-only
    Examples: Real firmware stops one byte short
      | size |
      | 128  |

  Scenario: A frame may arrive in pieces
    When I send the bytes "02 01"
    And I send the bytes "02 05"
    Then the drive answers with the bytes "F0 01 00 F1"

  @simulator
  Scenario: A frame that ends just inside the 25 ms is served
    When I send the bytes "02 01"
    And I stay silent for 22 ms
    And I send the bytes "02 05"
    Then the drive answers with the bytes "F0 01 00 F1"

  @manual-only
  Scenario Outline: A frame cut off after its <part> times out, and the next frame is served
    When I send the bytes "<bytes>"
    Then the drive answers NACK TIMEOUT after 25 ms
    When I send the bytes "02 01 02 05"
    Then the drive answers with the bytes "F0 01 00 F1"

    Examples:
      | part    | bytes    |
      | header  | 02       |
      | length  | 02 01    |
      | payload | 02 01 02 |

  @manual-only @simulator
  Scenario: A request that does not wait for the last reply overruns the drive
    When I send the bytes "02 01 02 05 02 01 02 05"
    Then the drive answers ACK
    And the drive answers NACK OVERRUN
    And register STATUS reads IDLE
