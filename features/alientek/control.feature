Feature: An ALIENTEK drive obeys run, stop and brake
  The drive acknowledges nothing, so each command is judged by what it does.
  On hardware these scenarios turn the motor at up to 300 rpm, in both directions.

  Background:
    Given an ALIENTEK drive

  Scenario: Run starts the motor
    When I send the run command
    And I set the speed set-point to 200 rpm
    Then the motor state is running
    And the speed reaches 200 rpm ± 2 % within 4 s

  Scenario: A set-point alone starts nothing
    When I set the speed set-point to 200 rpm
    Then the speed stays between -5 rpm and 5 rpm for 1 s

  @manual-only
  Scenario: Run keeps the set-point
    Given I set the speed set-point to 200 rpm
    When I send the run command
    And I wait 3 s
    Then the speed is 200 rpm ± 2 %

  @manual-only
  Scenario: Stop leaves the drive idle
    Given I run the motor at 250 rpm
    And the speed reaches 250 rpm ± 2 % within 4 s
    When I send the stop command
    Then the motor state becomes idle within 500 ms
    And the motor stops within 60 s

  Scenario: Brake halts the shaft
    Given I run the motor at 250 rpm
    And the speed reaches 250 rpm ± 2 % within 4 s
    When I send the brake command
    Then the motor state becomes braking within 500 ms
    And the motor stops within 1 s

  Scenario: The motor runs again after a brake
    Given I run the motor at 150 rpm
    And I send the brake command
    When I run the motor at 250 rpm
    Then the speed reaches 250 rpm ± 2 % within 4 s

  Scenario: A stop right after a run wins
    Given I set the speed set-point to 100 rpm
    When I send the bytes "C5 21 02 6C F8 5C C5 21 01 6D B8 5C"
    And I wait 500 ms
    Then the speed stays between -5 rpm and 5 rpm for 1 s

  Scenario Outline: The drive holds <speed>
    When I run the motor at <speed>
    Then the speed reaches <speed> ± 2 % within 4 s
    When I wait 1 s
    Then the speed stays at <speed> ± 2 % for 2 s
    And the drive reports no fault

    Examples:
      | speed    |
      | 100 rpm  |
      | 300 rpm  |
      | -300 rpm |

    @simulator @manual-only
    Examples: Beyond the demo's range
      | speed    |
      | 1500 rpm |

  Scenario: The motor reverses
    Given I run the motor at 250 rpm
    And the speed reaches 250 rpm ± 2 % within 4 s
    When I run the motor at -250 rpm
    Then the speed reaches -250 rpm ± 2 % within 4 s

  @manual-only
  Scenario: A large step of the set-point is taken
    Given I run the motor at 250 rpm
    And the speed reaches 250 rpm ± 2 % within 4 s
    When I set the speed set-point to -250 rpm
    Then the speed reaches -250 rpm ± 2 % within 4 s
