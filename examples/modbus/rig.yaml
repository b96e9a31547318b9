name: Inverter bench
drives:
  inverter:
    protocol: ./inverter.ts
    address: 7
    link: { type: serial, path: /tmp/inverter, baud: 19200 }
    limits: { speed: 1800 rpm, current: 5 A }
