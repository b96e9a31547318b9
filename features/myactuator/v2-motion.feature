@simulator
Feature: What only MyActuator V2.4x does with its motor

  Scenario: It moves to an encoder count, and answers with no command byte
    Given a MyActuator V2 drive
    And the motor is enabled
    When I move to encoder count 32768 with a feedforward of 360 dps
    Then the drive accepts the command
    And the encoder count reaches 32768 ± 20 within 3 s
    And the position is 180° ± 0.2°

  Scenario: It reports the power that it draws
    Given a MyActuator V2 drive
    And the power is below 0.2 W
    When I run the motor at 3000 rpm
    Then the speed reaches 3000 rpm ± 1 % within 5 s
    And the power is between 5 W and 20 W

  Scenario: Behind a gear, the wire speaks of the rotor and the spec of the output shaft
    Given a MyActuator V2 drive with a gear ratio of 6
    And the motor is enabled
    When I move to 60° at up to 100 dps
    Then the position reaches 60° ± 0.05° within 3 s
    And the encoder count is 65536 ± 60

  Scenario: Motors on one bus obey only their own id
    Given a MyActuator V2 drive
    And I run the motor at 60 rpm
    And the MyActuator drive with id 32
    When I run the motor at -120 rpm
    Then the speed reaches -120 rpm ± 2 % within 2 s
    Given the MyActuator drive with id 1
    Then the speed is 60 rpm ± 2 %

  Scenario: One frame gives four motors their currents
    Given a MyActuator V2 drive
    And the motor is enabled
    And the MyActuator drive with id 2
    And the motor is enabled
    And the MyActuator drive with id 3
    And the motor is enabled
    And the MyActuator drive with id 4
    And the motor is enabled
    When I command motors 1 to 4 with 0.2 A, -0.3 A, 0 A and 0.4 A
    And I wait 50 ms
    Then the current is 0.4 A ± 0.03 A
    Given the MyActuator drive with id 3
    Then the current is 0 A ± 0.03 A
    Given the MyActuator drive with id 2
    Then the current is -0.3 A ± 0.03 A
    Given the MyActuator drive with id 1
    Then the current is 0.2 A ± 0.03 A
