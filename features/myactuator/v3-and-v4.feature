Feature: MyActuator V3 and V4
  They answer on 0x240 + id, need no enable, and speak of the output shaft. On hardware these scenarios turn it at
  up to 100 rpm. It may be hundreds of turns from 0° by then, so the first move to an angle is given minutes.

  Scenario Outline: <dialect> answers on an id of its own
    Given a MyActuator <dialect> drive
    And the MyActuator drive with id 1
    When I send the CAN frame "141#8000000000000000"
    Then the drive answers with the CAN frame "241#8000000000000000"

    Examples:
      | dialect |
      | V3      |
      | V4      |

  Scenario Outline: <dialect> runs, moves and stops
    Given a MyActuator <dialect> drive
    When I run the motor at 60 rpm
    Then the speed reaches 60 rpm ± 3 % within 2 s
    And the control mode is speed
    And the brake is released
    When I stop the motor
    Then the motor stops within 1 s
    When I move to 90° at up to 500 dps
    Then the position reaches 90° ± 0.2° within 10 min
    And the control mode is position
    When I move by -45° at up to 500 dps
    Then the position reaches 45° ± 0.5° within 2 s

    Examples:
      | dialect |
      | V3      |
      | V4      |

  @simulator
  Scenario Outline: <dialect> counts hundredths of an ampere
    Given a MyActuator <dialect> drive
    And I release the brake
    When I send the CAN frame "141#A100000032000000"
    Then the current reaches 0.5 A ± 0.03 A within 100 ms
    And the control mode is current

    Examples:
      | dialect |
      | V3      |
      | V4      |

  @simulator
  Scenario Outline: <dialect> keeps its accelerations and its watchdog in ROM
    Given a MyActuator <dialect> drive
    And I set the speed acceleration to 500 dps/s
    And I set the position deceleration to 700 dps/s
    And I set the communication timeout to 1 s
    When I power-cycle the drive
    Then the speed acceleration reads 500 dps/s
    And the position deceleration reads 700 dps/s
    And the position acceleration reads 10000 dps/s
    When I run the motor at 60 rpm
    And I stay silent for 1100 ms
    Then the brake is locked

    Examples:
      | dialect |
      | V3      |
      | V4      |

  @simulator
  Scenario Outline: <dialect> keeps a gain and an id in ROM
    Given a MyActuator <dialect> drive
    And I write speed Kp 40 to ROM
    And I write speed Kp 50 to RAM
    And I change the id to 9
    When I reset the drive
    Then speed Kp reads 40
    And the drive reports id 9

    Examples:
      | dialect |
      | V3      |
      | V4      |

  @simulator
  Scenario Outline: <dialect> divides by its gear itself
    Given a MyActuator <dialect> drive with a gear ratio of 6
    When I send the CAN frame "141#A400F401A08C0000"
    Then the position reaches 360° ± 0.1° within 3 s

    Examples:
      | dialect |
      | V3      |
      | V4      |

  Scenario: V3 packs six gains into one frame
    Given a MyActuator V3 drive
    And the MyActuator drive with id 1
    And I send the CAN frame "141#3100551955195519"
    When I write speed Ki 30 to RAM
    And I send the CAN frame "141#3000000000000000"
    Then the drive answers with the CAN frame "241#30005519551E5519"

  Scenario: V4 sends one gain at a time, as a float
    Given a MyActuator V4 drive
    And the MyActuator drive with id 1
    When I write current Kp 1.5 to RAM
    And I send the CAN frame "141#3001000000000000"
    Then the drive answers with the CAN frame "241#300100000000C03F"

  @simulator
  Scenario: A voltage fault goes with its cause
    Given a MyActuator V4 drive
    When the supply drops to 15 V
    Then the drive reports an under-voltage fault within 500 ms
    When the supply returns to 24 V
    And I wait 500 ms
    Then the drive reports no fault

  @simulator
  Scenario: 0x280 carries one command to every motor
    Given a MyActuator V3 drive
    And the MyActuator drive with id 2
    When I send the CAN frame "280#7700000000000000"
    Then the drive answers with the CAN frame "241#7700000000000000"
    And the drive answers with the CAN frame "242#7700000000000000"
    And the brake is released

  @simulator
  Scenario: A single-turn move goes the way that it is told
    Given a MyActuator V3 drive
    When I turn counter-clockwise to 90° at up to 500 dps
    Then the position reaches -270° ± 0.2° within 3 s
    And the single-turn angle is 90° ± 0.2°
