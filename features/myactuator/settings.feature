Feature: MyActuator V2.4x keeps its settings in RAM and ROM
  What a scenario writes to RAM is put back when it ends. What it writes to ROM stays, so those need the simulator.

  Background:
    Given a MyActuator V2 drive

  Scenario: Each gain has a place of its own
    When I write position Kp 0.25 to RAM
    And I write position Ki 0.001 to RAM
    And I write speed Kp 0.3 to RAM
    And I write speed Ki 0.02 to RAM
    And I write current Kp 0.9 to RAM
    And I write current Ki 0.4 to RAM
    Then position Kp reads 0.25
    And position Ki reads 0.001
    And speed Kp reads 0.3
    And speed Ki reads 0.02
    And current Kp reads 0.9
    And current Ki reads 0.4

  @simulator
  Scenario Outline: <gain> in ROM outlasts a power cycle, and in RAM does not
    Given I write <gain> 0.125 to ROM
    And I write <gain> 0.75 to RAM
    And <gain> reads 0.75
    When I power-cycle the drive
    Then <gain> reads 0.125

    Examples:
      | gain        |
      | position Kp |
      | position Ki |
      | speed Kp    |
      | speed Ki    |
      | current Kp  |
      | current Ki  |

  Scenario: The acceleration can be set
    When I set the acceleration to 1000 dps/s
    Then the acceleration reads 1000 dps/s

  @simulator
  Scenario: A reset loses the acceleration
    Given I set the acceleration to 1000 dps/s
    When I reset the drive
    Then the acceleration reads 10000 dps/s

  @simulator
  Scenario: An encoder offset applies after a power cycle
    When I write the encoder offset 16384 to ROM
    Then the position is 0° ± 0.1°
    When I power-cycle the drive
    Then the encoder offset is exactly 16384
    And the raw encoder count is 0 ± 5
    And the encoder count is -16384 ± 5
    And the position is -90° ± 0.1°

  @simulator
  Scenario: The present position becomes zero after a power cycle
    Given the motor is enabled
    And I move to 90° at up to 500 dps
    And I wait 2 s
    And I switch the motor off
    When I write the present position to ROM as zero
    Then the position is 90° ± 0.1°
    When I power-cycle the drive
    Then the position is 0° ± 0.1°
    And the encoder offset is 16384 ± 20

  @simulator
  Scenario: A new id outlasts a power cycle
    When I change the id to 32
    And I power-cycle the drive
    Then the drive reports id 32
    When I send the CAN frame "141#9A00000000000000"
    Then the drive does not answer

  @simulator
  Scenario Outline: ROM is protected while the motor is on: <error>
    Given the motor is enabled
    When I <write>
    Then the drive refuses with "<error>"
    And the drive reports the error "<error>"

    Examples:
      | write                                     | error                  |
      | write speed Kp 0.5 to ROM                 | gain ROM protection    |
      | write the present position to ROM as zero | encoder ROM protection |
      | change the id to 31                       | motor ROM protection   |
