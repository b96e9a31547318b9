Feature: Acceptance: a servo
  The limits suit the simulator's servo. Copy the file, and put in your own drive and limits.
  Times and counts are smaller than a type test would have them.
  A real shaft is wherever the last test left it, so a first move gets a long time.

  Background:
    Given a MyActuator drive
    And I set the supply to 100 %
    And I clear the faults

  @req:R09
  Scenario: A position is repeatable
    Given I move to 0°
    And the position reaches 0° ± 0.5° within 60 s
    When I repeat 5 times:
      """
      When I move to 0°
      Then the position reaches 0° ± 0.5° within 3 s
      When I move to 90°
      Then the position reaches 90° ± 0.5° within 3 s
      When I wait 500 ms
      And I remember the position as "end position"
      """
    Then the spread of "end position" is below 0.05°

  @req:R10
  Scenario: A position is the same from both sides
    The drive's own encoder does not see play in a gear. For that, name an encoder on the output in the rig's
    signals, and remember and compare that signal.

    Given I move to 0°
    And the position reaches 0° ± 0.5° within 60 s
    When I move to 45°
    And I wait 2 s
    And I remember the position as "from below"
    And I move to 90°
    And the position reaches 90° ± 0.5° within 3 s
    And I move to 45°
    And I wait 2 s
    Then the position is within 0.167° of "from below"

  @req:R12
  Scenario: The motor stops when communication is lost, and stays stopped
    Given I set the communication timeout to 500 ms
    And the motor is running at 60 rpm
    When communication is lost
    Then the motor stops within 1 s
    When communication is restored
    Then the shaft speed stays below 5 rpm for 1 s

  @req:R21
  Scenario: A saved parameter survives a power cycle
    When I set the parameter "speed Kp" to 0.25
    And I save the parameters
    And I power-cycle the drive
    Then the parameter "speed Kp" is exactly 0.25

  @req:R29
  Scenario: A duty cycle leaves no fault, and the phases balanced
    Given throughout, the drive reports no fault
    And a load of 50 mNm is applied
    When I repeat for 10 s:
      """
      When I run the motor at 30 rpm
      And I wait 2 s
      And I run the motor at 60 rpm
      And I wait 2 s
      """
    Then the phase current imbalance over 5 s is below 5 %

  @req:R30
  Scenario: A joint holds its position under load, and its brake follows its input
    Given I move to 90°
    And the position reaches 90° ± 0.5° within 60 s
    When a load of 50 mNm is applied
    And I wait 1 s
    Then the position is 90° ± 0.1°
    And the input "brake release" is on
    When I switch "brake" on
    Then the input "brake release" is off within 50 ms
