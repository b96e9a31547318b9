# Yokogawa WT310 power meter, on its serial port: its LAN port does not speak raw TCP.
# Written from documents, and not tried on the instrument.
name: yokogawa-wt310
bus: scpi
role: meter
identity: "YOKOGAWA,WT31"
options:
  updateTime: { about: "Its data update interval. It repeats its values until then.", default: 250 ms }
readDelay: $updateTime
open:
  - ":COMM:HEAD OFF"
  - ":NUM:FORM ASCII"
  - ":NUM:NORM:NUM 3"
  - ":NUM:NORM:ITEM1 U,1"
  - ":NUM:NORM:ITEM2 I,1"
  - ":NUM:NORM:ITEM3 P,1"
points:
  voltage: { read: ":NUM:NORM:VAL?", field: 1, unit: V }
  current: { read: ":NUM:NORM:VAL?", field: 2, unit: A }
  power: { read: ":NUM:NORM:VAL?", field: 3, unit: W }
signals: { supply voltage: voltage, supply current: current, input power: power }
simulator:
  identity: "YOKOGAWA,WT310,SIMULATED,F1.01"
