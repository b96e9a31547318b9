Feature: An ALIENTEK drive reports its readings
  On hardware one scenario turns the motor, at up to 10 rpm.

  Background:
    Given an ALIENTEK drive

  Scenario: The drive names its motor
    When I request all parameters
    Then the motor type is one that the manual lists

  Scenario: A motor at rest draws nothing
    Then the speed is between -5 rpm and 5 rpm
    And the phase U current is between -0.1 A and 0.1 A
    And the phase V current is between -0.1 A and 0.1 A
    And the phase W current is between -0.1 A and 0.1 A
    And the phase U back-EMF is between -0.1 V and 0.1 V

  @simulator
  Scenario: The bus voltage follows the supply, to the hundredth
    Then the bus voltage is 24 V ± 0.01 V
    When the supply drops to 20.57 V
    Then the bus voltage reaches 20.57 V ± 0.01 V within 500 ms

  @simulator
  Scenario: Board and motor start at room temperature
    Then the temperature is 25 °C ± 1 °C
    And the motor temperature is 25 °C ± 1 °C

  @simulator @manual-only
  Scenario: Current warms the motor more than the board
    Given I select DQ mode
    And I set the D current to 3000
    When I send the run command
    And I wait 30 s
    Then the motor temperature is between 35 °C and 42 °C
    And the temperature is between 26 °C and 31 °C

  @manual-only
  Scenario: The Hall sensors pass through their six states
    When I run the motor at 5 rpm
    Then the Hall state reaches exactly 1 within 10 s
    And the Hall state reaches exactly 6 within 10 s
    And the Hall state stays between 1 and 6 for 2 s

  @simulator
  Scenario: The encoder counts up
    Given the encoder count is exactly 0
    When I run the motor at 120 rpm
    Then the encoder count reaches between 2000 and 4000 within 3 s

  @simulator @manual-only
  Scenario: The mileage counts turns in either direction
    When I run the motor at -300 rpm
    And I wait 10 s
    Then the mileage is between 47 turns and 50 turns

  @simulator @manual-only
  Scenario Outline: The back-EMF of phase <phase> swings both ways
    When I run the motor at 20 rpm
    Then the phase <phase> back-EMF reaches above 0.02 V within 5 s
    And the phase <phase> back-EMF reaches below -0.02 V within 5 s
    When I run the motor at 290 rpm
    Then the phase <phase> back-EMF stays between -0.85 V and 0.85 V for 2 s

    Examples:
      | phase |
      | U     |
      | V     |
      | W     |

  @simulator @manual-only
  Scenario: Torque and power are those of the friction
    When I run the motor at 3000 rpm
    And I wait 3 s
    Then the torque is between 3 mN·m and 8 mN·m
    And the power is between 1 W and 2.5 W

  @simulator
  Scenario: The waveform shows the speed and its set-point
    When I run the motor at 250 rpm
    Then the waveform channel 2 reaches exactly 250 within 1 s
    And the waveform channel 1 reaches 250 ± 2 % within 4 s
    And the waveform channel 16 is exactly 0
