# Rohde & Schwarz (Hameg) HMP2020 to HMP4040. Raw TCP is on port 5025.
# Written from documents, and not tried on the instrument.
name: rs-hmp
bus: scpi
role: supply
identity: ["ROHDE&SCHWARZ,HMP", "HAMEG,HMP"]
channels: 4
select: "INST:NSEL $channel"
open: "SYST:REM"
close: "SYST:LOC"
errorQuery: "SYST:ERR?"
points:
  voltage set-point: { write: "VOLT $value", read: "VOLT?", unit: V }
  current limit: { write: "CURR $value", read: "CURR?", unit: A }
  output: { write: "OUTP $onOff", read: "OUTP?" }
  voltage: { read: "MEAS:VOLT?", unit: V }
  current: { read: "MEAS:CURR?", unit: A }
  tripped: { read: "VOLT:PROT:TRIP?" }
signals: { supply voltage: voltage, supply current: current }
state:
  on: { output: 1 }
  off: { output: 0 }
faults:
  over-voltage protection: { tripped: 1 }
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
  identity: "ROHDE&SCHWARZ,HMP4040,SIMULATED,HW50020003/SW2.62"
  replies: { "OUTP?": "{output}" }
