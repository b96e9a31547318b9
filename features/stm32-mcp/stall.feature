@simulator
Feature: An STM32 drive whose shaft cannot turn
  The SDK has no stall fault. It doubts Hall sensors or an observer that show no motion, and believes an encoder.

  Scenario Outline: On <firmware>, the speed feedback is doubted when <cause>
    Given an STM32 drive with the firmware "<firmware>"
    And I run the motor at 900 rpm
    And the speed reaches 900 rpm ± 5 % within 20 s
    When <cause>
    Then the drive reports a sensor fault within 3 s
    When <remedy>
    Then register STATUS reads FAULT_OVER within 50 ms
    And the fault flag SPEED_FEEDBACK is latched
    When I clear the faults
    And I run the motor at 900 rpm
    Then the speed reaches 900 rpm ± 5 % within 20 s

    Examples:
      | firmware  | cause                         | remedy              |
      | manual    | the shaft is blocked          | the shaft is freed  |
      | manual    | a load of 300 mN·m is applied | the load is removed |
      | mcsdk-5.4 | the shaft is blocked          | the shaft is freed  |

  Scenario: With an encoder it pushes on until it overheats
    Given an STM32 drive with the firmware "mcsdk-5.4-encoder"
    And I run the motor at 900 rpm
    And the speed reaches 900 rpm ± 5 % within 20 s
    When the shaft is blocked
    And I wait 30 s
    Then the drive reports no fault
    When I wait 20 s
    Then the drive reports an over-temperature fault within 10 s
