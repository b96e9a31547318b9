Feature: The frames of MyActuator V2.4x
  Request and reply share the id 0x140 + the motor's, and numbers go low byte first.

  Background:
    Given a MyActuator V2 drive
    And the MyActuator drive with id 1

  Scenario Outline: The command to <command> is answered by a copy
    When I send the CAN frame "<frame>"
    Then the drive answers with the CAN frame "<frame>"

    Examples:
      | command              | frame                |
      | switch off           | 141#8000000000000000 |
      | stop                 | 141#8100000000000000 |
      | release the brake    | 141#7700000000000000 |
      | lock the brake       | 141#7800000000000000 |
      | set a timeout of 1 s | 141#B3000000E8030000 |

  Scenario: A gain of 0.25 is 0x00400000
    When I send the CAN frame "141#3800000000004000"
    Then speed Kp reads 0.25
    When I send the CAN frame "141#3200000000000000"
    Then the drive answers with the CAN frame "141#3200000000004000"

  Scenario: An acceleration counts dps/s
    When I send the CAN frame "141#43000000D0070000"
    And I send the CAN frame "141#4200000000000000"
    Then the drive answers with the CAN frame "141#42000000D0070000"

  @simulator
  Scenario: A speed counts hundredths of a degree a second
    Given the motor is enabled
    When I send the CAN frame "141#A2000000A08C0000"
    Then the speed reaches 360 dps ± 1 % within 1 s

  @simulator
  Scenario: An angle counts hundredths of a degree, in two's complement
    Given the motor is enabled
    When I send the CAN frame "141#A400F4016073FFFF"
    Then the position reaches -360° ± 0.1° within 3 s

  @simulator
  Scenario: It tells its firmware, its id and its battery
    Then the firmware version is "20211230"
    And the drive reports id 1
    And the battery voltage is 3.6 V ± 0.1 V

  @simulator
  Scenario Outline: It ignores <what>
    When I send the CAN frame "<frame>"
    Then the drive does not answer

    Examples:
      | what                  | frame                     |
      | another motor's frame | 160#9A00000000000000      |
      | an extended id        | 00000141#9A00000000000000 |
      | a short frame         | 141#9A                    |
      | an unknown command    | 141#EE00000000000000      |
