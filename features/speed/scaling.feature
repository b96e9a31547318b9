@speed-calculation
Feature: Choosing the base speed, the scaling factor and the Q format
  The factor is the greatest measurable speed over the base speed.
  The format is the finest that does not overflow at the base speed (TI SPRA771, section 2).

  Scenario Outline: A base speed of <base> needs factor <factor> and <format>
    Given a 20 MHz capture clock with prescaler <prescaler> and 25 teeth
    And a base speed of <base>
    Then the scaling factor is <factor> and the format is <format>
    And the slowest fixed-point speed is <slowest> ± 0.01 rpm
    And the worst fixed-point error is below 2 rpm

    Examples:
      | prescaler | base      | factor | format | slowest    |
      | 32        | 23438 rpm | 64     | Q21    | 45.78 rpm  |
      | 32        | 5859 rpm  | 256    | Q23    | 45.78 rpm  |
      | 4         | 5000 rpm  | 2400   | Q26    | 366.22 rpm |

  Scenario Outline: A motor of <top> gets a base speed whose factor is a shift
    Given a 20 MHz capture clock with prescaler 32 and 25 teeth
    And a base speed chosen for a top speed of <top>
    Then the base speed is exactly <base>
    And the scaling factor is <factor> and the format is <format>

    Examples:
      | top       | base      | factor | format |
      | 23000 rpm | 23438 rpm | 64     | Q21    |
      | 5500 rpm  | 5859 rpm  | 256    | Q23    |

  Scenario Outline: A wider range costs accuracy at low speed: base <base>
    Given a 20 MHz capture clock with prescaler 32 and 25 teeth
    And a base speed of <base>
    When the capture delta is 14464
    Then the calculated speed is 103.7 rpm ± 0.1 rpm
    And the fixed-point speed is exactly <reading>

    Examples:
      | base      | reading |
      | 5859 rpm  | 103 rpm |
      | 23438 rpm | 102 rpm |
