@speed-calculation
Feature: From captured timer values to a period
  The timer runs free and wraps. Where the captures give no period, there is no speed, and the reason is reported.

  Background:
    Given a 20 MHz capture clock with prescaler 32 and 25 teeth

  Scenario Outline: A <bits>-bit timer <event>
    Given a <bits>-bit capture timer
    When the captured timer values are <older>, <newer>
    Then the measured delta is 500
    And the calculated speed is exactly 3000 rpm

    Examples:
      | bits | event                   | older      | newer |
      | 16   | counts up between teeth | 1000       | 1500  |
      | 16   | wraps between teeth     | 65300      | 264   |
      | 16   | wraps just at a tooth   | 65036      | 0     |
      | 32   | wraps between teeth     | 4294967000 | 204   |

  Scenario: Averaging removes the jitter of uneven teeth
    Given the last 4 periods are averaged
    When the capture deltas are 480, 520, 490, 510
    Then the calculated speed is exactly 3000 rpm

  Scenario: The average forgets older periods
    Given the last 2 periods are averaged
    When the capture deltas are 500, 500, 1000, 1000
    Then the calculated speed is exactly 1500 rpm

  Scenario: The first tooth gives no speed, and the second does
    When the captured timer value is 500
    Then the calculated speed is reported as "first sample"
    When the captured timer value is 1500
    Then the calculated speed is exactly 1500 rpm

  Scenario: Two equal timer values give no speed
    When the captured timer values are 1000, 1500, 1500
    Then the calculated speed is reported as "zero delta"

  Scenario: A stopped shaft does not keep its last speed
    This timer wraps after 104.9 ms.

    When the captured timer values are 1000, 1500
    And no tooth passes for 105 ms
    Then the calculated speed is reported as "standstill"

  Scenario: The first tooth after a standstill is not timed against the last one before it
    Given standstill is declared after 50 ms
    When the captured timer values are 1000, 1500
    And no tooth passes for 60 ms
    And the captured timer value is 39000
    Then the calculated speed is reported as "first sample"
