Feature: The motor itself is sound
  A control loop hides a poor motor. These scenarios look behind it, with limits that suit the simulator's motors.

  # The tachometer times it, because a sensorless drive cannot see its shaft once it is off.
  @simulator
  Scenario Outline: The <family> motor's bearings let it coast
    Given <drive>
    And I run the motor at 280 rpm
    And the speed reaches 280 rpm ± 5 % within 20 s
    And I wait 1 s
    When I let the motor coast and record the tachometer speed for 1 s
    Then the coast-down time is 380 ms ± 15 %

    Examples:
      | family     | drive                                        |
      | STM32      | an STM32 drive                               |
      | ALIENTEK   | an ALIENTEK drive                            |
      | MyActuator | a MyActuator v2 drive with a gear ratio of 1 |

  # A weak magnet needs more current for the same friction, and so does a dragging bearing.
  @simulator
  Scenario Outline: The <family> motor needs the usual current with no load
    Given <drive>
    And I run the motor at 280 rpm
    And the speed reaches 280 rpm ± 2 % within 20 s
    And I wait 1 s
    Then the mean current over 1 s is <current> ± 10 %
    And the phase current imbalance over 3 s is below 5 %

    Examples:
      | family     | drive                                        | current |
      | ALIENTEK   | an ALIENTEK drive with the firmware "manual" | 49 mA   |
      | MyActuator | a MyActuator v2 drive with a gear ratio of 1 | 194 mA  |

  # A weak magnet needs more current for the same load, and so more power.
  @simulator
  Scenario: The STM32 motor has its usual torque
    Given an STM32 drive with the firmware "manual"
    And I run the motor at 280 rpm
    When a load of 100 mN·m is applied
    And I wait 2 s
    Then the mean power over 1 s is 9 W ± 15 %

  # ALIENTEK's demos always report a Hall state of 0.
  @simulator
  Scenario Outline: The Hall sensors switch in order at <speed>
    Given an ALIENTEK drive with the firmware "manual"
    When I run the motor at <speed>
    And I wait 1 s
    Then the Hall sequence over 2 s is 1, 3, 2, 6, 4, 5, with 4 pole pairs

    Examples:
      | speed   |
      | 20 rpm  |
      | -20 rpm |
