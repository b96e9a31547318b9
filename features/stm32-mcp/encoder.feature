@simulator
Feature: STM32 encoder alignment

  Background:
    Given an STM32 drive with the firmware "mcsdk-5.4-encoder"

  Scenario: ENCODER_ALIGN aligns the encoder, so that the next start need not
    When I execute ENCODER_ALIGN
    Then register STATUS reads ALIGNMENT within 100 ms
    And register STATUS reads IDLE within 2 s
    When I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    Then register STATUS reads RUN within 100 ms

  Scenario: The first start aligns the encoder by itself
    When I set a ramp to 900 rpm over 500 ms
    And I execute START_MOTOR
    Then register STATUS reads ALIGNMENT within 100 ms
    And register STATUS reads RUN within 2 s
