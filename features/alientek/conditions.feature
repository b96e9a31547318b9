@simulator @manual-only
Feature: An ALIENTEK drive under load, heat and damage
  Every fault stops the motor, and is latched until its cause is gone and the stop command clears it.

  Background:
    Given an ALIENTEK drive
    And I run the motor at 250 rpm
    And the speed reaches 250 rpm ± 2 % within 4 s

  Scenario Outline: The <fault> fault comes and is latched when <cause>
    When <cause>
    Then the drive reports a <fault> fault within <time>
    And the motor state is <state>
    When <remedy>
    And I send the run command
    Then the motor stops within 5 s
    And the drive reports a <fault> fault
    When I clear the faults
    Then the drive reports no fault
    When I run the motor at 250 rpm
    Then the speed reaches 250 rpm ± 2 % within 4 s

    Examples:
      | cause                                  | fault            | state   | time   | remedy                                   |
      | the ambient temperature rises to 85 °C | over-temperature | error   | 200 ms | the ambient temperature returns to 25 °C |
      | the sensor is lost                     | sensor           | error   | 200 ms | the sensor is restored                   |
      | the shaft is blocked                   | stall            | stalled | 2 s    | the shaft is freed                       |
      | a load of 300 mN·m is applied          | stall            | stalled | 2 s    | the load is removed                      |
      | the phases are shorted                 | over-current     | error   | 200 ms | the short circuit is removed             |

  Scenario: A power cycle forgets faults and gains, and starts nothing
    Given I set PID 3 to P 3, I 0.3, D 0.03
    And the sensor is lost
    And the drive reports a sensor fault within 200 ms
    And the sensor is restored
    When I power-cycle the drive
    Then the drive reports no fault
    And PID 3 reads P 0, I 0, D 0
    And the motor state stays idle for 500 ms
