name: my-bench
watchdog: 2 s # a real motor is stopped if a step hangs for this long
drives:
  motor:
    protocol: stm32-mcp # or alientek, or myactuator
    link: { type: simulator }
    limits: { speed: 1000 rpm } # a real motor moves only if this is given

    # For hardware, put one of these in place of the link above. "drivespec doctor" lists your ports.
    # link: { type: serial, path: /dev/ttyUSB0, baud: 115200 }
    # link: { type: tcp, host: 127.0.0.1, port: 4001 }
    # With myactuator, which is on CAN:
    # link: { type: socketcan, interface: can0 }
    # link: { type: slcan, path: /dev/ttyACM0, bitrate: 1000000 }
