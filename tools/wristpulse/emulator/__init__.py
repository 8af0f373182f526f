"""Real MicroPython on an emulated RP2040, wired to the simulator's chip models."""

from wristpulse.errors import require

require("rp2040py", "emulate")
