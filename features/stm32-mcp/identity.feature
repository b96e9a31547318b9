Feature: STM32 board info and firmware version

  Background:
    Given an STM32 drive

  Scenario: The board info is 32 bytes and names the SDK
    When I request the board info
    Then the drive answers ACK with 32 bytes
    And the board info names "ST MC SDK"

  @manual-only
  Scenario: The board info starts with three integers
    Then the board info gives its version as integers

  Scenario: The firmware version is 32 bytes and agrees with the board info
    When I request the firmware version
    Then the drive answers ACK with 32 bytes
    And the firmware version agrees with the board info
