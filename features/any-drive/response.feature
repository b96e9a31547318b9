Feature: Any drive's speed loop is quick and well damped
  The limits suit the simulator's motors. Copy these scenarios, and tighten them around your own. A quick loop peaks between
  the samples of a USB adapter, so they limit the highest sample. On a faster link, check the overshoot itself.

  Background:
    Given a drive
    And throughout, the bus voltage stays above 10 V

  Scenario Outline: A step from <from> to <to> settles with little overshoot
    Given I run the motor at <from>
    And the speed reaches <from> ± 5 % within 20 s
    And I wait 1 s
    When I step the speed to <to> and record for 2 s
    Then the rise time is below 500 ms
    And the <extreme> recorded speed is <bound>
    And the settling time to within 10 % is below 600 ms
    And the steady-state error is below 8 rpm

    Examples:
      | from    | to      | extreme | bound         |
      | 200 rpm | 290 rpm | maximum | below 304 rpm |
      | 290 rpm | 200 rpm | minimum | above 186 rpm |

  # A sensorless drive cannot pass through standstill.
  @manual-only
  Scenario: The motor reverses through standstill
    Given I run the motor at 250 rpm
    And the speed reaches 250 rpm ± 5 % within 20 s
    And the motor turns forwards
    When I step the speed to -250 rpm and record for 2 s
    Then the settling time to within 5 % is below 1 s
    And the minimum recorded speed is above -300 rpm
    And the motor turns backwards

  Scenario: The speed follows a ramp
    Given I run the motor at 200 rpm
    And the speed reaches 200 rpm ± 5 % within 20 s
    And I wait 1 s
    When I ramp the speed to 290 rpm over 2 s
    Then the following error is below 30 rpm

  Scenario: A steady speed is accurate and smooth
    Given I run the motor at 280 rpm
    And the speed reaches 280 rpm ± 5 % within 20 s
    And I wait 1 s
    Then the mean speed over 1 s is 280 rpm ± 3 %
    And the speed ripple over 1 s is below 5 %
