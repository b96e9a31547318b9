@speed-calculation
Feature: Speed from the time between two teeth
  A timer is captured each time a tooth of the sprocket passes the sensor.
  The speed follows from the delta between two captures (TI SPRA771, section 1).

  Scenario Outline: A delta of <delta> is <speed> with <teeth> teeth, <clock> and prescaler <prescaler>
    Given a <clock> capture clock with prescaler <prescaler> and <teeth> teeth
    When the capture delta is <delta>
    Then the calculated speed is <speed> ± 0.01 %

    Examples: The three motors of the report at their top speeds
      | clock  | prescaler | teeth | delta | speed      |
      | 20 MHz | 32        | 25    | 65    | 23077 rpm  |
      | 20 MHz | 32        | 25    | 273   | 5494.5 rpm |
      | 20 MHz | 4         | 25    | 2400  | 5000 rpm   |

    Examples: Doubling the clock doubles the speed; doubling the prescaler or the teeth halves it
      | clock  | prescaler | teeth | delta | speed     |
      | 40 MHz | 4         | 25    | 2400  | 10000 rpm |
      | 20 MHz | 8         | 25    | 2400  | 2500 rpm  |
      | 20 MHz | 4         | 50    | 2400  | 2500 rpm  |

  Scenario: The speed can be judged in any unit, or per unit
    Given a 20 MHz capture clock with prescaler 4 and 25 teeth
    And a base speed of 5000 rpm
    When the capture delta is 4000
    Then the calculated speed is exactly 3000 rpm
    And the calculated speed is 314.16 rad/s ± 0.01 rad/s
    And the per-unit speed is exactly 0.6 pu
    And the normalised speed is exactly 0.00025 pu

  Scenario: The greatest measurable speed is one tooth for each count of the timer
    Given a 20 MHz capture clock with prescaler 32 and 25 teeth
    When the capture delta is 1
    Then the greatest measurable speed is exactly 1500000 rpm
    And the calculated speed is exactly 1500000 rpm
    And the normalised speed is exactly 1 pu
