# Magtrol DSP7000 dynamometer controller, with a brake. It is not SCPI, and cannot report its torque set-point.
# Written from documents, and not tried on the instrument.
name: magtrol-dsp7000
bus: scpi
role: load
identity: ["*MAGTROL", "*DSP7"] # the manual does not give the form of this reply
channels: 2
lineEnd: crlf
options:
  torqueUnit: { about: "The unit that its panel is set to, such as Nm, mNm or oz.in." }
points: # the reply ends in R or L for the direction, or in A for an alarm
  speed: { read: OD$channel, pattern: '^S\s*([\d.]+)\s*T.*[RL]$', unit: rpm }
  torque: { read: OD$channel, pattern: '^S.*T\s*(-?[\d.]+)\s*[RL]$', unit: $torqueUnit }
  status: { read: OD$channel, pattern: "([RLA])$", values: { R: right, L: left, A: alarm } }
  torque set-point: { write: "Q$channel,$value", unit: $torqueUnit }
  release: { write: Q$channel }
signals: { shaft speed: speed, shaft torque: torque }
faults:
  alarm: { status: alarm }
commands:
  setTorque:
    - set: { torque set-point: $torque }
  release:
    - set: { release: 1 }
simulator:
  identity: "MAGTROL,DSP7002,SIMULATED,A1"
  replies: { OD$channel: "S{speed}T{torque}R" }
