Feature: A Modbus RTU inverter

  Background:
    Given a drive

  Scenario: It is ready
    Then the firmware version is "1.20"
    And the bus voltage is between 540 V and 590 V
    And the drive reports no fault

  Scenario: It runs a four-pole motor at 50 Hz
    Given a ramp time of 400 ms
    When I run the motor at 1500 rpm
    Then the speed reaches 1500 rpm ± 2 % within 5 s
    And the output frequency stays at 50 Hz ± 2 % for 1 s
    When I stop the motor
    Then the motor stops within 5 s
