"""The I2C bus, and freeing it. It imports nothing of ours, as `doctor` sends it to bare boards."""

import time

from machine import I2C, Pin

_I2C_HZ = 400_000
_HALF_CLOCK_US = 5
_CLOCKS_A_BYTE = 9


class Bus:
    """`i2c` stays valid over `free`: MicroPython keeps one object for each controller."""

    def __init__(self, number: int, sda_pin: int, scl_pin: int) -> None:
        self._number = number
        self._sda_pin = sda_pin
        self._scl_pin = scl_pin
        self.free()

    def free(self) -> bool:
        """Clock out a chip that stopped in mid-byte, and start the controller afresh.

        False if a wire stays low.
        """
        sda = Pin(self._sda_pin, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        scl = Pin(self._scl_pin, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        time.sleep_us(_HALF_CLOCK_US)
        for _ in range(_CLOCKS_A_BYTE):
            if sda.value():
                break
            _pulse_low(scl)
        _pulse_low(sda)  # a start and a stop, after which every chip waits for its address
        is_free = bool(sda.value() and scl.value())
        self.i2c = I2C(self._number, sda=sda, scl=scl, freq=_I2C_HZ)
        return is_free


def _pulse_low(pin: Pin) -> None:
    for level in (0, 1):
        pin.value(level)
        time.sleep_us(_HALF_CLOCK_US)
