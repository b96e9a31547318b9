Feature: Any drive's speed loop is quick and well damped
  These scenarios turn the motor at up to 290 rpm. Their limits are wide: copy them, and tighten them around your own motor,
  as the @simulator examples do. A quick loop peaks between the samples of a USB adapter, so they limit the highest sample.
  On a faster link, check the overshoot itself.

  Background:
    Given a drive
    And throughout, the bus voltage stays above 10 V

  Scenario Outline: A step from <from> to <to> settles within <settling time>
    Given I run the motor at <from>
    And the speed reaches <from> ± 5 % within 20 s
    And I wait 1 s
    When I step the speed to <to> and record for 4 s
    Then the rise time is below <rise time>
    And the <extreme> recorded speed is <bound>
    And the settling time to within 10 % is below <settling time>
    And the steady-state error is below 8 rpm

    Examples: Any motor, with any load that its gains suit
      | from    | to      | rise time | extreme | bound         | settling time |
      | 200 rpm | 290 rpm | 1.5 s     | maximum | below 326 rpm | 2 s           |
      | 290 rpm | 200 rpm | 1.5 s     | minimum | above 164 rpm | 2 s           |

    @simulator
    Examples: The simulator's motors
      | from    | to      | rise time | extreme | bound         | settling time |
      | 200 rpm | 290 rpm | 500 ms    | maximum | below 304 rpm | 600 ms        |
      | 290 rpm | 200 rpm | 500 ms    | minimum | above 186 rpm | 600 ms        |

  # A sensorless drive cannot pass through standstill.
  @manual-only
  Scenario Outline: The motor reverses through standstill within <settling time>
    Given I run the motor at 250 rpm
    And the speed reaches 250 rpm ± 5 % within 20 s
    And the motor turns forwards
    When I step the speed to -250 rpm and record for 4 s
    Then the settling time to within 5 % is below <settling time>
    And the minimum recorded speed is above <bound>
    And the motor turns backwards

    Examples: Any motor, with any load that its gains suit
      | bound    | settling time |
      | -345 rpm | 2 s           |

    @simulator
    Examples: The simulator's motors
      | bound    | settling time |
      | -300 rpm | 1 s           |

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
