@simulator
Feature: STM32 start-up, with an encoder and without a sensor

  Scenario: ENCODER_ALIGN aligns the encoder, so that the next start need not
    Given an STM32 drive with the firmware "mcsdk-5.4-encoder"
    When I execute ENCODER_ALIGN
    Then register STATUS reads ALIGNMENT within 100 ms
    And register STATUS reads IDLE within 2 s
    When I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    Then register STATUS reads RUN within 100 ms

  Scenario: The first start aligns the encoder by itself
    Given an STM32 drive with the firmware "mcsdk-5.4-encoder"
    When I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    Then register STATUS reads ALIGNMENT within 100 ms
    And register STATUS reads RUN within 2 s

  Scenario: A rev-up that ends before the observer locks is a start-up fault
    Given an STM32 drive with the firmware "mcsdk-5.4"
    And I set rev-up phase 1 to 60 rpm and torque 3000 over 500 ms
    When I execute START_MOTOR
    Then register STATUS reads START within 100 ms
    And the fault flag START_UP is latched within 2 s
    And register STATUS reads FAULT_OVER
