Feature: Any drive runs and stops its motor
  These scenarios name no protocol, and turn the motor at no more than 300 rpm. Choose the drive with --drive.

  Background:
    Given a drive

  Scenario: The drive is healthy and at rest
    Then the drive reports no fault
    And the speed stays between -10 rpm and 10 rpm for 1 s

  Scenario: The motor reaches a speed and holds it
    When I run the motor at 300 rpm
    Then the speed reaches 300 rpm ± 5 % within 20 s
    When I wait 2 s
    Then the speed stays at 300 rpm ± 10 % for 1 s
    And the drive reports no fault

  Scenario: The motor follows a change of speed
    Given I run the motor at 300 rpm
    And the speed reaches 300 rpm ± 5 % within 20 s
    When I run the motor at 240 rpm
    Then the speed reaches 240 rpm ± 5 % within 20 s

  Scenario: The motor stops, and starts again
    Given I run the motor at 300 rpm
    And the speed reaches 300 rpm ± 5 % within 20 s
    When I stop the motor
    Then the motor stops within 30 s
    When I run the motor at 300 rpm
    Then the speed reaches 300 rpm ± 5 % within 20 s
