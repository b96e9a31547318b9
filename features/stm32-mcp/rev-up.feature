Feature: STM32 rev-up data
  A sensorless drive starts through up to five open-loop phases. These scenarios are skipped on a drive that has none.

  Background:
    Given an STM32 drive

  Scenario Outline: Phase <phase> keeps its speed, torque and duration
    When I set rev-up phase <phase> to <speed> and torque <torque> over <duration>
    Then the drive answers ACK with 0 bytes
    And rev-up phase <phase> reads <speed> and torque <torque> over <duration>
    When I request rev-up phase <phase>
    Then the drive answers ACK with 8 bytes

    Examples:
      | phase | speed    | torque | duration |
      | 0     | 0 rpm    | 300    | 700 ms   |
      | 1     | 300 rpm  | 310    | 800 ms   |
      | 2     | -600 rpm | -320   | 900 ms   |
      | 3     | 900 rpm  | 330    | 0 ms     |
      | 4     | 1200 rpm | 340    | 65535 ms |

  Scenario: Setting one phase leaves its neighbour alone
    When I set rev-up phase 0 to 300 rpm and torque 300 over 700 ms
    And I set rev-up phase 1 to 600 rpm and torque 400 over 800 ms
    Then rev-up phase 0 reads 300 rpm and torque 300 over 700 ms
