Feature: My drive

  Background:
    Given a drive

  Scenario: It is healthy at rest
    Then the drive reports no fault
    And the bus voltage is between 22 V and 26 V

  Scenario: It reaches a speed, holds it and stops
    When I run the motor at 300 rpm
    Then the speed reaches 300 rpm ± 3 % within 8 s
    When I wait 1 s
    Then the speed stays at 300 rpm ± 3 % for 2 s
    When I stop the motor
    Then the motor stops within 5 s
