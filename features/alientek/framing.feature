Feature: An ALIENTEK drive finds its frames
  A frame is C5, a category, its data, a CRC-16/MODBUS with the high byte first, and 5C.
  It has no length and no escaping. These scenarios turn the motor at up to 200 rpm.

  Background:
    Given an ALIENTEK drive

  Scenario Outline: A request is answered <when>
    When I send the bytes "<before> C5 19 2A 93 5C"
    Then the drive answers with the bytes "C5 10 00 3D 6C 5C"

    @simulator
    Examples:
      | when                   | before         |
      | on a quiet line        |                |
      | after noise            | 00 C5 5C C5 FF |
      | after a cut-off frame  | C5 31 00 00    |

  Scenario Outline: A request with <flaw> gets no answer
    When I send the bytes "<bytes>"
    Then the drive does not answer

    Examples:
      | flaw                   | bytes          |
      | a bad checksum         | C5 19 00 00 5C |
      | the CRC low byte first | C5 19 93 2A 5C |
      | the wrong head         | C4 19 2A 93 5C |
      | the wrong tail         | C5 19 2A 93 00 |

  Scenario: A run command with a bad checksum starts nothing
    Given I set the speed set-point to 100 rpm
    When I send the run command with a bad checksum
    Then the speed stays between -5 rpm and 5 rpm for 1 s

  Scenario: A damaged set-point is ignored
    Given I run the motor at 200 rpm
    And the speed reaches 200 rpm ± 2 % within 4 s
    When I send the bytes "C5 23 00 5D 1B CD 5C"
    And I wait 1 s
    Then the speed stays at 200 rpm ± 2 % for 1 s

  Scenario: A frame may come in two parts
    When I send the bytes "C5 31 00 00 08 41 00 00"
    And I send the bytes "A0 40 00 00 80 3E 73 69 5C"
    Then PID 1 reads P 8.5, I 5, D 0.25

  Scenario Outline: <byte> inside a set-point is data
    When I run the motor at <speed>
    Then the speed reaches <speed> ± 2 % within 4 s

    Examples:
      | byte | speed   |
      | C5   | 197 rpm |
      | 5C   | 92 rpm  |

  Scenario: C5 and 5C inside gains are data
    When I set PID 3 to P 1.5418936, I 1.5418936, D 1.5418936
    Then PID 3 reads P 1.5418936, I 1.5418936, D 1.5418936
