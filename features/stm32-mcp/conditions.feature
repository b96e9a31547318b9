@simulator
Feature: An STM32 drive under load, heat and damage
  Every fault stops the motor, and is latched until its cause is gone and it is acknowledged.

  Background:
    Given an STM32 drive
    And I run the motor at 900 rpm
    And the speed reaches 900 rpm ± 5 % within 20 s

  Scenario Outline: The <fault> fault comes and is latched when <cause>
    When <cause>
    Then the drive reports a <fault> fault within 100 ms
    When <remedy>
    Then the motor stops within 5 s
    And register STATUS reads FAULT_OVER within 50 ms
    And the fault flag <flag> is latched
    And the drive reports a <fault> fault
    When I clear the faults
    Then the drive reports no fault
    When I run the motor at 900 rpm
    Then the speed reaches 900 rpm ± 5 % within 20 s

    Examples:
      | cause                                  | fault            | flag             | remedy                                   |
      | the ambient temperature rises to 85 °C | over-temperature | OVER_TEMPERATURE | the ambient temperature returns to 25 °C |
      | the sensor is lost                     | sensor           | SPEED_FEEDBACK   | the sensor is restored                   |
      | the phases are shorted                 | over-current     | OVER_CURRENT     | the short circuit is removed             |

  Scenario: A hot drive has to cool by 10 K before its fault can be cleared
    Given the ambient temperature rises to 85 °C
    And the drive reports an over-temperature fault within 100 ms
    When the ambient temperature drops to 75 °C
    And I wait 100 ms
    And I clear the faults
    Then the fault flag OVER_TEMPERATURE is present

  Scenario: A power cycle forgets faults and gains, and starts nothing
    Given I write 1200 to register SPEED_KD
    And the sensor is lost
    And the drive reports a sensor fault within 100 ms
    And the sensor is restored
    When I power-cycle the drive
    Then the drive reports no fault
    And register SPEED_KD reads 0
    And register STATUS reads IDLE for 500 ms
