"""Chip models on one of the emulated RP2040's I2C controllers."""

from typing import Any

from wristpulse.simulator.bus import Bus
from wristpulse.simulator.chips.ports import I2CDevice

_BITS_PER_BYTE = 9  # with the acknowledge
_TX_EMPTY = 1 << 4


class EmulatedBus(Bus):
    """Each byte takes as long as the guest's own clock settings say, and adds to `busy_ns`."""

    def __init__(self, controller: Any, clock: Any, cycle_ns: int) -> None:
        super().__init__()
        self._controller = controller
        self._clock = clock
        self._cycle_ns = cycle_ns
        self._addressed: I2CDevice | None = None
        controller.on_connect = self._address
        controller.on_write_byte = self._write
        controller.on_read_byte = self._read
        controller.on_stop = self._stop

    def _pass_one_byte(self) -> None:
        # Time moves inside the callback: the SDK's driver times out if an alarm ends the byte.
        bit_cycles = self._controller.scl_low_period + self._controller.scl_high_period
        byte_ns = _BITS_PER_BYTE * bit_cycles * self._cycle_ns
        self.busy_ns += byte_ns
        self._clock.tick(byte_ns)

    def _address(self, address: int, reading: int) -> None:
        self._pass_one_byte()
        device = self._addressed = self.devices.get(address)
        if device:
            device.start(bool(reading))
        self._controller.complete_connect(device is not None)
        if device is None:  # as the chip does; the guest would otherwise wait out its timeout
            self._controller._set_interrupts(_TX_EMPTY)

    def _write(self, byte: int) -> None:
        assert self._addressed
        self._pass_one_byte()
        self._addressed.write(byte)
        self._controller.complete_write(True)

    def _read(self, _acknowledged: bool) -> None:
        assert self._addressed
        self._pass_one_byte()
        self._controller.complete_read(self._addressed.read())

    def _stop(self) -> None:
        if self._addressed:
            self._addressed.stop()
        self._addressed = None
        self._controller.complete_stop()
