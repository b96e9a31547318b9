Feature: Acceptance: the supply
  The limits suit the simulator's 24 V motor. Copy the file, and put in your own drive and limits.

  Background:
    Given an STM32 drive
    And I set the supply to 100 %
    And I clear the faults

  @req:R06
  Scenario: Over-voltage trips at its level
    When I ramp the supply to 150 % at 4 V/s until the drive reports an over-voltage fault
    Then the supply voltage is 32.4 V ± 1 V

  @req:R07
  Scenario: Under-voltage trips at its level, and the drive recovers
    When I ramp the supply to 25 % at 4 V/s until the drive reports a fault
    Then the drive reports an under-voltage fault
    And the supply voltage is 14.4 V ± 1 V
    When I set the supply to 100 %
    And I wait 100 ms
    And I clear the faults
    Then the drive reports no fault within 500 ms

  @req:R20
  Scenario: The motor rides through a dip
    Given the motor is running at 1500 rpm
    And throughout, the drive reports no fault
    And throughout, the speed stays above 1400 rpm
    When the supply drops to 70 % for 200 ms
    Then the drive is running for 1 s

  @req:R22
  Scenario: The drive boots in time, says what it is, and takes little
    Given I switch the supply off
    And I wait 1 s
    When I switch the supply on
    Then the drive is ready within 2 s
    And the firmware version is "5.4.5"
    And the mean supply current over 500 ms is below 50 mA

  Scenario: The motor does not restart when the power returns
    Given the motor is running at 1000 rpm
    When I switch the supply off
    Then the motor stops within 5 s
    When I switch the supply on
    Then the drive is stopped for 1 s
