Feature: Acceptance: under load
  The limits suit the simulator's 24 V motor. Copy the file, and put in your own drive and limits.
  Times are shorter than a type test would have them.

  Background:
    Given an STM32 drive
    And I set the supply to 100 %
    And I clear the faults

  @req:R02
  Scenario: The torque-speed curve is flat
    Given the motor is running at 2000 rpm
    When I sweep the load from 0 mNm to 100 mNm in steps of 20 mNm, dwelling 1 s
    Then at every point, the speed is above 1900 rpm
    And I plot the shaft speed against the shaft torque

  @req:R03
  Scenario: The efficiency at the rated point
    Given the motor is running at 2500 rpm
    When a load of 50 mNm is applied
    And I wait 2 s
    Then the mean efficiency over 500 ms is at least 75 %
    And the input power is below 30 W

  @req:R03
  Scenario: The efficiency map
    When I sweep the speed from 500 rpm to 3000 rpm in steps of 1250 rpm and the load from 20 mNm to 100 mNm in steps of 20 mNm, dwelling 1 s
    Then at every point, the efficiency is above 30 %
    And I plot the efficiency against the shaft speed and the shaft torque

  @req:R04
  Scenario: The speed recovers from a load step
    Given the motor is running at 1500 rpm
    When I step the load to 50 mNm and record for 1.5 s
    Then the speed dip is below 10 %
    And the recovery time to within 2 % is below 500 ms

  @req:R15
  Scenario: Running in changes little
    Given the motor is running at 2000 rpm
    And I wait until the speed is stable
    And I remember the mean supply current over 1 s as "cold current"
    And I remember the temperature as "cold"
    When I wait 10 s
    Then the mean supply current over 1 s is within 10 % of "cold current"
    And the temperature is at most 40 K above "cold"

  @req:R24
  Scenario: The torque is what was commanded
    The brake is the stronger, so it holds the shaft and measures the motor's torque.

    Given a load of 100 mNm is applied
    When I command a torque of 50 mNm
    Then the shaft torque reaches 50 mNm ± 5 % within 5 s

  @req:R26
  Scenario: An overload of 150 % is carried
    Given the motor is running at 1500 rpm
    And throughout, the drive reports no fault
    And throughout, the temperature stays below 85 °C
    When a load of 120 mNm is applied
    And I wait 10 s
    Then the speed is 1500 rpm ± 2 %
