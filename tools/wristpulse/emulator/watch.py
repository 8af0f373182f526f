"""An emulated Pico with the sensor, accelerometer, OLED and button wired to it."""

from functools import partial
from typing import Any, cast

import numpy as np

from boards import Board
from wristpulse.emulator.pico import Pico
from wristpulse.simulator.chips import accelerometers, max30102
from wristpulse.simulator.chips.ports import Wearer
from wristpulse.simulator.chips.ssd1306 import SSD1306Model
from wristpulse.simulator.clock import Clock
from wristpulse.simulator.console import Console

_RELEASE_S = 0.2  # long enough for the firmware to see the button come up, and redraw


class EmulatedWatch:
    """Used like `SimulatedBoard`. `sensor_options` are those of `MAX30102Model`.

    `Pico(image, flashed_content(image, target))` is a Pico that boots the firmware.
    It has the usual accelerometer if the wearer's motion is known.
    """

    def __init__(self, pico: Pico, wiring: Board, wearer: Wearer, **sensor_options: Any) -> None:
        self.pico, self.wiring, self.wearer = pico, wiring, wearer
        self._console = Console(cast(Clock, pico.clock))  # it only reads the time
        self.console, self.readings = self._console.lines, self._console.readings
        self.messages = self._console.messages
        for pin in (wiring.sda_pin, wiring.scl_pin, wiring.button_pin):
            pico.drive_pin(pin, True)  # pull-ups
        self.sensor = max30102.MAX30102Model(pico.clock, wearer, **sensor_options)
        if wiring.interrupt_pin is not None:
            self.sensor.on_interrupt = partial(pico.drive_pin, wiring.interrupt_pin)
            self.sensor.on_interrupt(self.sensor.interrupt_level)
        self.oled = SSD1306Model(sh1106=wiring.display == "sh1106")
        self.bus = pico.buses[wiring.i2c_bus]
        self.bus.devices |= {max30102.ADDRESS: self.sensor, wiring.display_address: self.oled}
        self.fit_accelerometer(accelerometers.USUAL if wearer.has_motion else None)

    def fit_accelerometer(self, name: str | None) -> None:
        """One of `accelerometers.MODELS`, or none. The firmware looks for it at boot."""
        self.accelerometer = accelerometers.fit(
            self.bus.devices, name, self.pico.clock, self.wearer
        )

    def run(self, seconds: float) -> None:
        """Run for this much emulated time, gathering what is printed."""
        self.pico.run(seconds, until=self._gather)

    def press(self, seconds: float = 0.1) -> None:
        """Hold the button down for this long, let go, and run on for 0.2 s."""
        self.set_button(True)
        self.run(seconds)
        self.set_button(False)
        self.run(_RELEASE_S)

    def set_button(self, down: bool) -> None:
        self.pico.drive_pin(self.wiring.button_pin, not down)

    def frame(self) -> np.ndarray:
        """What the OLED shows: 64 rows of 128 booleans."""
        return np.array(self.oled.pixels())

    def _gather(self) -> None:
        self._console.write(bytes(self.pico.usb.received))
        self.pico.usb.received.clear()
