Feature: STM32 motor numbers
  The top three bits of a header name the motor. Zero means the current motor.
  One scenario turns motor 2 of a dual drive, at up to 900 rpm.

  Scenario: Motor 1 is the current motor at first, and also answers to its number
    Given an STM32 drive
    When I address the current motor
    Then register TARGET_MOTOR reads 0
    When I address motor 1
    Then register STATUS reads IDLE

  Scenario Outline: A single drive has no motor <number>
    Given a single-motor STM32 drive
    And I write 1200 to register SPEED_KP
    When I address motor <number>
    And I write 900 to register SPEED_KP
    Then the drive answers NACK BAD_MOTOR_SELECTED
    When I address the current motor
    Then register SPEED_KP reads 1200

    Examples:
      | number |
      | 2      |
      | 7      |

  Scenario: TARGET_MOTOR takes only a motor that exists
    Given a single-motor STM32 drive
    When I write 0 to register TARGET_MOTOR
    Then the drive answers ACK
    When I write 1 to register TARGET_MOTOR
    Then the drive answers NACK WRONG_SET
    And register TARGET_MOTOR reads 0

  Scenario: The checksum is checked first, then the motor number, then the frame code
    Given an STM32 drive
    When I address motor 7
    And I request register STATUS with a bad checksum
    Then the drive answers NACK BAD_CRC
    When I send a 0x1F frame
    Then the drive answers NACK BAD_MOTOR_SELECTED

  Scenario: The motor that a frame names becomes the current motor
    Given a dual-motor STM32 drive
    When I address motor 2
    And I request register STATUS
    And I address the current motor
    Then register TARGET_MOTOR reads 1

  Scenario: A wrong motor number leaves the current motor as it was
    Given a dual-motor STM32 drive
    And I write 1 to register TARGET_MOTOR
    When I address motor 3
    And I request register STATUS
    Then the drive answers NACK BAD_MOTOR_SELECTED
    When I address the current motor
    Then register TARGET_MOTOR reads 1

  Scenario: Each motor has its own registers
    Given a dual-motor STM32 drive
    When I address motor 1
    And I write 1200 to register SPEED_KP
    And I address motor 2
    And I write 900 to register SPEED_KP
    Then register SPEED_KP reads 900
    When I address motor 1
    Then register SPEED_KP reads 1200

  Scenario: Starting motor 2 leaves motor 1 idle
    Given a dual-motor STM32 drive
    When I address motor 2
    And I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    Then the speed reaches 900 rpm ± 5 % within 20 s
    When I address motor 1
    Then register STATUS reads IDLE
