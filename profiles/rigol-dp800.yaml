# Rigol  DP821, DP831 and DP832. Raw TCP is on port 5555.
# Written from documents, and not tried on the instrument.
name: rigol-dp800
bus: scpi
role: supply
identity: "RIGOL TECHNOLOGIES,DP8"
channels: 3
select: ":INST:NSEL $channel"
open: "SYST:REMOTE"
close: "SYST:LOCAL"
errorQuery: "SYST:ERR?"
points:
  voltage set-point: { write: ":SOUR:VOLT $value", read: ":SOUR:VOLT?", unit: V }
  current limit: { write: ":SOUR:CURR $value", read: ":SOUR:CURR?", unit: A }
  output: { write: ":OUTP $onOff", read: ":OUTP?" }
  voltage: { read: ":MEAS:VOLT?", unit: V }
  current: { read: ":MEAS:CURR?", unit: A }
  power: { read: ":MEAS:POWE?", unit: W }
  tripped: { read: ":OUTP:OVP:QUES?" }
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
  identity: "RIGOL TECHNOLOGIES,DP832,SIMULATED,00.01.16"
  replies: { ":OUTP:OVP:QUES?": "NO", "SYST:BEEP:STAT?": "0" }
