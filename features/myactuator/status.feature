Feature: A MyActuator servo reports its state
  These scenarios only read, and fit any dialect.

  Background:
    Given a MyActuator drive

  Scenario: It is healthy and at rest
    Then the drive reports no fault
    And the bus voltage is between 12 V and 60 V
    And the temperature is between 0 °C and 70 °C
    And the speed stays between -2 rpm and 2 rpm for 200 ms

  Scenario: No current flows while it is off
    Then the current is 0 A ± 0.3 A
    And the phase U current is 0 A ± 0.3 A
    And the phase V current is 0 A ± 0.3 A
    And the phase W current is 0 A ± 0.3 A

  @simulator
  Scenario: It measures its surroundings
    Then the bus voltage is 24 V ± 0.2 V
    And the temperature is 25 °C ± 1 °C
    When the supply rises to 28 V
    Then the bus voltage reaches 28 V ± 0.2 V within 100 ms

  @simulator
  Scenario: Its uptime counts milliseconds, from the last restart
    When I wait 1 min
    Then the uptime is 60 s ± 20 ms
    When I reset the drive
    Then the uptime is below 1 s
