Feature: A wheel and a pump on one CAN bus

  Scenario: Both run at once
    Given the drive "wheel"
    And throughout, the drive reports no fault
    When I run the motor at 900 rpm
    And the drive "pump"
    And I run the motor at 2400 rpm
    Then the speed reaches 2400 rpm ± 2 % within 5 s
    Given the drive "wheel"
    Then the speed reaches 900 rpm ± 2 % within 5 s

  Scenario: A jog ends at rest
    Given the drive "wheel"
    When I jog the wheel at 300 rpm for 500 ms
    Then the motor stops within 5 s

  @simulator
  Scenario: The wheel trips when its commands stop coming
    Given the drive "wheel"
    And I run the motor at 900 rpm
    And the drive reports no fault for 1 s
    When I stay silent for 200 ms
    Then the drive reports a command timeout fault for 1 s
    When I clear the faults
    Then the drive reports no fault within 100 ms
