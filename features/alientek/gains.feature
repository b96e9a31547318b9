Feature: An ALIENTEK drive keeps its gains and user variables

  Background:
    Given an ALIENTEK drive

  Scenario Outline: PID <group> reads back
    When I set PID <group> to P <p>, I <i>, D <d>
    And I request all parameters
    Then PID <group> reads P <p>, I <i>, D <d>

    Examples:
      | group | p    | i     | d       |
      | 1     | 8.5  | 5     | 0.08    |
      | 2     | -1.5 | 0     | 0.00025 |
      | 5     | 1000 | 0.001 | 12.75   |
      | 9     | 9.5  | -0.25 | 0.08    |

    @manual-only
    Examples: The demos leave the last group out of their answer
      | group | p    | i   | d    |
      | 10    | 10.5 | 0.5 | 0.25 |

  Scenario: Each group is its own
    When I set PID 3 to P 3, I 0.3, D 0.03
    And I set PID 4 to P 4, I 0.4, D 0.04
    Then PID 3 reads P 3, I 0.3, D 0.03
    And PID 4 reads P 4, I 0.4, D 0.04

  @simulator
  Scenario: PID 1 governs the speed: with no I it falls short
    Given I set PID 1 to P 2, I 0, D 0
    When I run the motor at 300 rpm
    And I wait 3 s
    Then the speed is between 220 rpm and 280 rpm

  @manual-only
  Scenario: A brake leaves the gains alone
    Given I set PID 1 to P 8.5, I 5, D 0.08
    When I send the brake command
    Then PID 1 reads P 8.5, I 5, D 0.08

  @manual-only
  Scenario Outline: User variable <variable> holds <value>
    When I set user variable <variable> to <value>
    Then user variable <variable> reads <value>

    Examples:
      | variable | value       |
      | 1        | 305419896   |
      | 2        | -2147483648 |
      | 32       | 2147483647  |
