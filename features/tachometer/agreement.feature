Feature: The drive's speed is the shaft's
  A sprocket on the shaft measures the speed independently of what the drive claims. These scenarios turn the motor at
  up to 600 rpm, in both directions.

  Background:
    Given a drive

  Scenario Outline: The reported speed is true at <speed>
    When I run the motor at <speed>
    And the speed reaches <speed> ± 10 % within 20 s
    And I wait 1 s
    Then the speed agrees with the tachometer within 6 rpm

    Examples:
      | speed    |
      | 240 rpm  |
      | 600 rpm  |
      | -600 rpm |

  Scenario Outline: The shaft really turns at <speed>, and really stops
    When I run the motor at <speed>
    Then the tachometer speed reaches <speed> ± 12 rpm within 20 s
    When I stop the motor
    Then the tachometer speed reaches below 6 rpm within 60 s

    Examples:
      | speed   |
      | 240 rpm |
      | 600 rpm |

  @simulator
  Scenario: A rough trigger wheel measures as well as a perfect one
    Given a sprocket with 60 teeth, 2 of them missing
    And the sprocket's teeth are uneven by 10 %
    When I run the motor at 600 rpm
    Then the tachometer speed reaches 600 rpm ± 1 % within 10 s
    And the tachometer speed stays at 600 rpm ± 1 % for 1 s
