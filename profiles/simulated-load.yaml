# The load that a simulated drive has unless its rig names another. It can also drive the shaft.
name: simulated-load
bus: scpi
role: load
identity: "drivespec,load"
points:
  torque set-point: { write: "TORQ $value", read: "TORQ?", unit: Nm, tolerance: 0.00001 }
  speed set-point: { write: "SPE $value", read: "SPE?", unit: rpm }
  release: { write: "ABOR" }
  torque: { read: "MEAS:TORQ?", unit: Nm }
  speed: { read: "MEAS:SPE?", unit: rpm }
signals: { shaft torque: torque, shaft speed: speed }
commands:
  setTorque:
    - set: { torque set-point: $torque }
  setSpeed:
    - set: { speed set-point: $speed }
  release:
    - set: { release: 1 }
simulator:
  identity: "drivespec,load,SIMULATED,1"
