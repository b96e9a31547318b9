"""A stand-in for the inverter, on Debian's python3-pymodbus: /usr/bin/python3 device.py PORT

It prints each write that it gets, and each change of its status.
"""
import asyncio
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.server.async_io import ModbusSerialServer

ADDRESS = 7
CONTROL, SET_POINT, RAMP_TIME, STATUS, FIRMWARE = 0, 1, 2, 16, 18
SPEED, CURRENT, BUS_VOLTAGE, FREQUENCY = 32, 33, 34, 35
RATED_RPM, TICK_MS = 1500, 10


class Registers(ModbusSequentialDataBlock):
    def setValues(self, address, values):
        print(f"write {address} = {values[0]}", flush=True)
        super().setValues(address, values)


async def main(port):
    block = Registers(0, [0] * 36)
    words = block.values
    words[RAMP_TIME], words[FIRMWARE], words[BUS_VOLTAGE] = 1000, 120, 5650
    context = ModbusServerContext({ADDRESS: ModbusSlaveContext(hr=block, zero_mode=True)}, single=False)
    server = ModbusSerialServer(context, ModbusRtuFramer, port=port, baudrate=19200, ignore_missing_slaves=True)
    await server.start()
    print("ready", flush=True)
    rpm = 0.0
    while True:
        await asyncio.sleep(TICK_MS / 1000)
        running = words[CONTROL] == 1
        target = (words[SET_POINT] ^ 0x8000) - 0x8000 if running else 0
        most = RATED_RPM * TICK_MS / max(words[RAMP_TIME], 1)
        rpm = target if abs(target - rpm) <= most else rpm + (most if target > rpm else -most)
        status = 1 if running else 2 if rpm else 0
        if status != words[STATUS]:
            print(("stopped", "running", "stopping")[status], flush=True)
        words[STATUS] = status
        words[SPEED] = round(rpm) & 0xFFFF
        words[CURRENT] = round(80 + abs(rpm) / 15) if running else 0
        words[FREQUENCY] = round(abs(rpm) / 30 * 100)


asyncio.run(main(sys.argv[1]))
