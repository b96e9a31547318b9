@simulator
Feature: A MyActuator servo under load, heat and damage
  Every fault cuts the output. V2 latches them all until it is enabled again. V3 and V4 latch a stall, an over-current
  and a sensor fault until they restart, and drop the others when the cause goes.

  Scenario Outline: <dialect> latches the <fault> fault when <cause>
    Given a MyActuator <dialect> drive
    And I run the motor at 60 rpm
    And the speed reaches 60 rpm ± 5 % within 2 s
    When <cause>
    Then the drive reports a <fault> fault within <time>
    When <remedy>
    And I wait 100 ms
    Then the motor stops within 5 s
    And the drive reports a <fault> fault
    When I clear the faults
    Then the drive reports no fault
    When I run the motor at 60 rpm
    Then the speed reaches 60 rpm ± 5 % within 2 s

    Examples:
      | dialect | cause                                  | fault            | time   | remedy                                   |
      | V2      | the ambient temperature rises to 85 °C | over-temperature | 100 ms | the ambient temperature returns to 25 °C |
      | V2      | the shaft is blocked                   | stall            | 2 s    | the shaft is freed                       |
      | V2      | a load of 10 N·m is applied            | stall            | 2 s    | the load is removed                      |
      | V2      | the sensor is lost                     | sensor           | 100 ms | the sensor is restored                   |
      | V2      | the phases are shorted                 | over-current     | 100 ms | the short circuit is removed             |
      | V3      | the shaft is blocked                   | stall            | 2 s    | the shaft is freed                       |
      | V3      | the sensor is lost                     | sensor           | 100 ms | the sensor is restored                   |
      | V3      | the phases are shorted                 | over-current     | 100 ms | the short circuit is removed             |
      | V4      | the shaft is blocked                   | stall            | 2 s    | the shaft is freed                       |
      | V4      | the sensor is lost                     | sensor           | 100 ms | the sensor is restored                   |
      | V4      | the phases are shorted                 | over-current     | 100 ms | the short circuit is removed             |

  Scenario Outline: <dialect> drops the <fault> fault with its cause, but stays off
    Given a MyActuator <dialect> drive
    And I run the motor at 60 rpm
    When <cause>
    Then the drive reports an <fault> fault within 100 ms
    When <remedy>
    And I wait 100 ms
    Then the drive reports no fault
    And the motor stops within 5 s

    Examples:
      | dialect | cause                                  | fault            | remedy                                   |
      | V3      | the supply drops to 17 V               | under-voltage    | the supply returns to 24 V               |
      | V3      | the supply rises to 31 V               | over-voltage     | the supply returns to 24 V               |
      | V3      | the ambient temperature rises to 85 °C | over-temperature | the ambient temperature returns to 25 °C |
      | V4      | the supply rises to 31 V               | over-voltage     | the supply returns to 24 V               |
      | V4      | the ambient temperature rises to 85 °C | over-temperature | the ambient temperature returns to 25 °C |

  Scenario: A power cycle clears a latched fault
    Given a MyActuator drive
    And the sensor is lost
    And the drive reports a sensor fault within 100 ms
    And the sensor is restored
    When I power-cycle the drive
    Then the drive reports no fault
