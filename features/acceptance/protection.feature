Feature: Acceptance: protection
  The limits suit the simulator's 24 V motor. Copy the file, and put in your own drive and limits.
  On a bench, the rig file gives each condition to a switch or to the operator.

  Background:
    Given an STM32 drive
    And I set the supply to 100 %
    And I clear the faults

  @req:R05
  Scenario: A blocked shaft trips the drive
    Given the motor is running at 1000 rpm
    When the shaft is blocked
    Then the drive reports a fault within 2 s
    And the supply current reaches below 100 mA within 500 ms

  @req:R08
  Scenario: Heat is carried up to the trip level, and no further
    Given the motor is running at 1500 rpm
    When the ambient temperature rises to 60 °C
    Then the drive reports no fault for 500 ms
    When the ambient temperature rises to 90 °C
    Then the drive reports an over-temperature fault within 2 s

  @req:R18
  Scenario: The emergency stop cuts the output
    Given the motor is running at 2500 rpm
    And the input "output enabled" is on
    When the emergency stop is pressed
    Then the input "output enabled" is off within 20 ms
    And the motor stops within 5 s
    When the emergency stop is released
    Then the drive is stopped for 1 s

  @req:R25
  Scenario: An open phase trips the drive, and keeps it from starting
    Given the motor is running at 1000 rpm
    When a phase is opened
    Then the drive reports a fault within 500 ms
    And the motor stops within 5 s
    When I try to run the motor at 1000 rpm
    Then the shaft speed stays below 10 rpm for 1 s

  @req:R28
  Scenario: A sensor fault is latched until it is acknowledged
    Given the motor is running at 800 rpm
    When the sensor is lost
    Then the drive reports a sensor fault within 1 s
    When the sensor is restored
    Then the drive reports a sensor fault for 1 s
    When I clear the faults
    Then the drive reports no fault within 500 ms
