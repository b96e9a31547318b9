Feature: Any drive runs and stops its motor
  These scenarios name no protocol, and turn the motor at up to 300 rpm. Choose the drive with --drive.

  Background:
    Given a drive

  Scenario: The drive is healthy
    Then the drive reports no fault

  # A sensorless drive needs a tachometer for this.
  Scenario: The motor is at rest
    Then the speed stays between -10 rpm and 10 rpm for 1 s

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

  # A sensorless drive needs a tachometer for this.
  Scenario: The motor stops, and starts again
    Given I run the motor at 300 rpm
    And the speed reaches 300 rpm ± 5 % within 20 s
    When I stop the motor
    Then the motor stops within 60 s
    When I run the motor at 300 rpm
    Then the speed reaches 300 rpm ± 5 % within 20 s

  Scenario: The motor takes a new speed after a stop
    Given I run the motor at 300 rpm
    And the speed reaches 300 rpm ± 5 % within 20 s
    When I stop the motor
    And I run the motor at 240 rpm
    Then the speed reaches 240 rpm ± 5 % within 20 s
    And the drive reports no fault
