# Siglent SPD3303X and SPD1000X. Raw TCP is on port 5025. They miss a line that comes too soon.
# Written from documents, and not tried on the instrument.
name: siglent-spd
bus: scpi
role: supply
identity: ["Siglent Technologies,SPD", "Siglent,SPD"]
channels: 2
pause: 20 ms
points:
  voltage set-point: { write: "CH$channel:VOLT $value", read: "CH$channel:VOLT?", unit: V }
  current limit: { write: "CH$channel:CURR $value", read: "CH$channel:CURR?", unit: A }
  output: { write: "OUTP CH$channel,$onOff", read: "SYST:STAT?", hex: true, bit: [4, 5] }
  voltage: { read: "MEAS:VOLT? CH$channel", unit: V }
  current: { read: "MEAS:CURR? CH$channel", unit: A }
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
  identity: "Siglent Technologies,SPD3303X,SIMULATED,1.01.01.02.05,V3.0"
