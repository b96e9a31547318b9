# Keysight (Agilent) 344xx multimeters. Raw TCP is on port 5025.
# Written from documents, and not tried on the instrument.
name: keysight-344xx
bus: scpi
role: meter
identity: ["Keysight Technologies,344", "Agilent Technologies,344", "HEWLETT-PACKARD,344"]
timeout: 5 s # a reading with autorange may take over a second
open: "SYST:REM"
close: "SYST:LOC"
points: # MEAS? takes a new reading, where FETCH? can repeat an old one
  dc voltage: { read: "MEAS:VOLT:DC? DEF,DEF", unit: V }
  ac voltage: { read: "MEAS:VOLT:AC? DEF,DEF", unit: V }
  dc current: { read: "MEAS:CURR:DC? DEF,DEF", unit: A }
  resistance: { read: "MEAS:RES? DEF,DEF", unit: ohm }
  four-wire resistance: { read: "MEAS:FRES? DEF,DEF", unit: ohm }
signals: { supply voltage: dc voltage, supply current: dc current }
simulator:
  identity: "Keysight Technologies,34461A,SIMULATED,A.02.14"
