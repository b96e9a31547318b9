@speed-calculation
Feature: The fixed-point routine
  A 32-bit by 16-bit division gives 1 / delta in Q31. It is cut to a 16-bit word, scaled to Q15
  and multiplied by the base speed (TI SPRA771, sections 3 and 4). Each stage rounds down.

  Scenario Outline: At the base speed of <base> the Q15 word is just full
    Given a 20 MHz capture clock with prescaler <prescaler> and 25 teeth
    And a base speed of <base>
    When the capture delta is <delta>
    Then the Q31 quotient is <quotient>
    And the normalised word is <normalised>
    And the Q15 word is 32767
    And the fixed-point speed is exactly <reading>

    Examples: The report prints 27961 for the last normalised word, but its code gives 27962
      | prescaler | base      | delta | quotient | normalised | reading   |
      | 32        | 23438 rpm | 64    | 33554431 | 32767      | 23437 rpm |
      | 32        | 5859 rpm  | 256   | 8388607  | 32767      | 5858 rpm  |
      | 4         | 5000 rpm  | 2400  | 894784   | 27962      | 4999 rpm  |

  Rule: With a base of 5000 rpm, deltas from 2400 to 32767 are valid

    Background:
      Given a 20 MHz capture clock with prescaler 4 and 25 teeth
      And a base speed of 5000 rpm

    Scenario: A round speed reads one low
      When the capture delta is 4000
      Then the calculated speed is exactly 3000 rpm
      And the fixed-point speed is exactly 2999 rpm

    Scenario Outline: A shaft at <speed> overflows, where unguarded code would read <unguarded>
      When the capture delta is <delta>
      Then the calculated speed is <speed> ± 1 rpm
      And the fixed-point speed is reported as "overflow"
      But the unguarded routine reads exactly <unguarded>

      Examples:
        | delta | speed    | unguarded |
        | 2399  | 5002 rpm | -4999 rpm |
        | 2047  | 5862 rpm | 4143 rpm  |

    Scenario: The division ends at a delta of 32767, though the timer counts further
      When the capture delta is 32767
      Then the fixed-point speed is exactly 366 rpm
      When the capture delta is 32768
      Then the fixed-point speed is out of range
      And the fixed-point speed is reported as "too slow"

    Scenario: A zero delta is not divided by
      When the capture delta is 0
      Then the fixed-point speed is reported as "zero delta"

    Scenario: Firmware that leaves sign extension on reads 1000 rpm as 633 rpm
      Given the processor's sign extension is on
      When the capture delta is 12000
      Then the calculated speed is exactly 1000 rpm
      But the fixed-point speed is exactly 633 rpm
