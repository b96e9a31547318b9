Feature: End of line: STM32 drive, by its shaft
  Add these scenarios to stm32-mcp.feature if the shaft carries a tachometer. Their limits are in stm32-mcp.csv too.

  Background:
    Given an STM32 drive

  Scenario: Standstill
    Then the tachometer speed stays within the limits for "standstill speed" for 500 ms

  Scenario: Shaft speed and coast-down
    When I run the motor at 1500 rpm
    And I wait 3 s
    Then the speed agrees with the tachometer within 2 %
    When I let the motor coast and record the tachometer speed for 2 s
    Then the coast-down time to 750 rpm is within the limits for "coast-down time"
    And the drive reports no fault
