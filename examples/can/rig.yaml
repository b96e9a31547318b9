name: Wheel and pump
drives:
  wheel:
    protocol: ./wheel.ts
    node: 1
    link: { type: simulator } # or { type: socketcan, interface: can0 }, for both
    limits: { speed: 2000 rpm }
  pump:
    protocol: ./pump.ts
    node: 2
    link: { type: simulator }
    limits: { speed: 3000 rpm }
