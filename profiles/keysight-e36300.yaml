# Keysight E36311A, E36312A and E36313A. Raw TCP is on port 5025.
# Written from documents, and not tried on the instrument.
name: keysight-e36300
bus: scpi
role: supply
identity: "Keysight Technologies,E363"
channels: 3
open: "SYST:REM"
close: "SYST:LOC"
errorQuery: "SYST:ERR?"
points:
  voltage set-point: { write: "VOLT $value, (@$channel)", read: "VOLT? (@$channel)", unit: V }
  current limit: { write: "CURR $value, (@$channel)", read: "CURR? (@$channel)", unit: A }
  output: { write: "OUTP $value, (@$channel)", read: "OUTP? (@$channel)" }
  voltage: { read: "MEAS:VOLT? (@$channel)", unit: V }
  current: { read: "MEAS:CURR? (@$channel)", unit: A }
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
  identity: "Keysight Technologies,E36313A,SIMULATED,2.1.0"
