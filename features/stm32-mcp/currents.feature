Feature: STM32 current references
  These scenarios turn the motor at up to 900 rpm. Nothing holds the speed in torque mode, and any forward torque can speed
  a light rotor up. So on hardware the torque brakes the shaft, briefly, with 10 s16A (0.03 % of full scale). On the
  simulator a load that is greater than the torque holds the shaft back.

  Background:
    Given an STM32 drive

  Scenario: Current references select torque mode, and do not start the motor
    When I set the current references to Iq -10 and Id 0
    Then the drive answers ACK with 0 bytes
    And register CONTROL_MODE reads TORQUE
    And register STATUS reads IDLE for 1 s

  Scenario: A spinning motor takes current references at once, and IQDREF_CLEAR resets them
    Given I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 900 rpm within 5 s
    When I set the current references to Iq -10 and Id -50
    Then register TORQUE_REF reads -10 within 200 ms
    And register FLUX_REF reads -50
    When I execute IQDREF_CLEAR
    Then register TORQUE_REF reads 0 within 200 ms
    And register FLUX_REF reads 0

  Scenario: A spinning motor takes TORQUE_REF and FLUX_REF
    Given I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 900 rpm within 5 s
    When I write -10 to register TORQUE_REF
    Then register TORQUE_REF reads -10 within 200 ms
    When I write -50 to register FLUX_REF
    Then register FLUX_REF reads -50 within 200 ms
    And register TORQUE_REF reads -10

  @simulator
  Scenario: References that are set while idle are applied in RUN
    Given a load of 10 mN·m is applied
    When I set the current references to Iq 300 and Id -200
    Then register TORQUE_MEAS reads 0 ± 20
    When I execute START_MOTOR
    Then register STATUS reads RUN within 5 s
    And register TORQUE_MEAS reads 300 ± 20 within 100 ms
    And register FLUX_MEAS reads -200 ± 20

  @simulator
  Scenario: Frame 0x0D, which the manual leaves undefined, ramps the torque
    Given I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    And register STATUS reads RUN within 15 s
    And register SPEED_REF reads 900 rpm within 5 s
    And a load of 10 mN·m is applied
    And I set a torque ramp to 200 over 0 ms
    And register TORQUE_REF reads 200 within 100 ms
    When I set a torque ramp to 400 over 1 s
    And I wait 500 ms
    Then register TORQUE_REF reads 300 ± 10
    And register TORQUE_REF reads 400 within 600 ms
