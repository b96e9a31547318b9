# Relays and digital inputs for a simulated bench. The rig file says what each is wired to.
name: simulated-io
bus: scpi
role: switch
identity: "drivespec,io"
points:
  relay 1: { write: "REL1 $value", read: "REL1?" }
  relay 2: { write: "REL2 $value", read: "REL2?" }
  relay 3: { write: "REL3 $value", read: "REL3?" }
  relay 4: { write: "REL4 $value", read: "REL4?" }
  relay 5: { write: "REL5 $value", read: "REL5?" }
  relay 6: { write: "REL6 $value", read: "REL6?" }
  input 1: { read: "DIG1?" }
  input 2: { read: "DIG2?" }
simulator:
  identity: "drivespec,io,SIMULATED,1"
