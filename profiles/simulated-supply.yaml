# The supply that a simulated drive has unless its rig names another.
name: simulated-supply
bus: scpi
role: supply
identity: "drivespec,supply"
points:
  voltage set-point: { write: "VOLT $value", read: "VOLT?", unit: V }
  current limit: { write: "CURR $value", read: "CURR?", unit: A }
  output: { write: "OUTP $value", read: "OUTP?" }
  voltage: { read: "MEAS:VOLT?", unit: V }
  current: { read: "MEAS:CURR?", unit: A }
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
  identity: "drivespec,supply,SIMULATED,1"
