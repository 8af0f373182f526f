"""Real MicroPython on an emulated RP2040, wired to the simulator's chip models."""

from wristpulse.emulator.speed import prefer_rebuilt_core
from wristpulse.errors import require

prefer_rebuilt_core()
require("rp2040py", "emulate")
require("littlefs", "emulate")
