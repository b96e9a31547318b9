@simulator
Feature: A noisy line
  A reading is right or the step fails, whatever the link does to the traffic.

  Scenario Outline: A reading survives when the link to the <family> drive <fault>
    Given an <family> drive
    When the link <fault>
    Then the bus voltage is 24 V ± 1 V
    And the temperature is 25 °C ± 0.6 °C
    And the drive reports no fault

    Examples:
      | family     | fault                          |
      | STM32      | drops the next reply           |
      | STM32      | drops the next request         |
      | STM32      | corrupts the next reply        |
      | STM32      | corrupts the next request      |
      | STM32      | splits every message           |
      | STM32      | duplicates every reply         |
      | STM32      | delays replies by 300 ms       |
      | STM32      | delays the next reply by 1.5 s |
      | ALIENTEK   | drops the next 5 replies       |
      | ALIENTEK   | corrupts the next request      |
      | ALIENTEK   | splits every message           |
      | ALIENTEK   | duplicates every message       |
      | MyActuator | drops the next reply           |
      | MyActuator | corrupts the next request      |
      | MyActuator | duplicates every reply         |
      | MyActuator | delays the next reply by 150 ms |

  Scenario: The motor runs on through an outage
    Given a drive
    And I run the motor at 600 rpm
    And the speed reaches 600 rpm ± 5 % within 5 s
    When the link drops every reply
    And I wait 50 ms
    And the link recovers
    Then the speed is 600 rpm ± 5 %
