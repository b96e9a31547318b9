# Aim-TTi PL-P series. Raw TCP is on port 9221.
# Written from documents, and not tried on the instrument.
name: aim-tti-pl
bus: scpi
role: supply
identity: ["THURLBY THANDAR,PL", "Aim-TTi,PL"]
channels: 3
close: "LOCAL"
points:
  voltage set-point: { write: "V$channelV $value", read: "V$channel?", pattern: "^V$channel (.+)", unit: V }
  current limit: { write: "I$channel $value", read: "I$channel?", pattern: "^I$channel (.+)", unit: A }
  output: { write: "OP$channel $value", read: "OP$channel?" }
  voltage: { read: "V$channelO?", pattern: "^(.+)V$", unit: V }
  current: { read: "I$channelO?", pattern: "^(.+)A$", unit: A }
signals: { supply voltage: voltage, supply current: current }
state:
  on: { output: 1 }
  off: { output: 0 }
commands:
  setVoltage:
    - set: { voltage set-point: $voltage }
  setCurrentLimit:
    - set: { current limit: $current }
  on:
    - set: { output: 1 }
  off:
    - set: { output: 0 }
simulator:
  identity: "THURLBY THANDAR, PL303QMT-P, SIMULATED, 3.02-4.06"
  replies:
    "V$channel?": "V$channel {voltage set-point}"
    "I$channel?": "I$channel {current limit}"
    "V$channelO?": "{voltage}V"
    "I$channelO?": "{current}A"
