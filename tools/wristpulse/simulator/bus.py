"""An I2C bus and the chips on it."""

from wristpulse.simulator.chips.ports import I2CDevice


class Bus:
    """`devices` maps addresses to chips; take one out to unplug it."""

    def __init__(self) -> None:
        self.devices: dict[int, I2CDevice] = {}
        self.pins: tuple[int, int] | None = None  # SDA and SCL; None answers on any
        self.others: dict[tuple[int, int], Bus] = {}  # on other pins, by their SDA and SCL
        self.speed_hz: int | None = None  # as the simulated controller was last set
        self.busy_ns = 0
        self.refusals: dict[int, int] = {}  # by address, how many transfers are to get a NACK

    def transfer(self, address: int, sent: bytes | None, read_count: int) -> bytes | None:
        """Write, then read after a repeated start. None if the address is not acknowledged."""
        if self.refusals.get(address):
            self.refusals[address] -= 1
            return None
        device = self.devices.get(address)
        if device is None:
            return None
        if sent is not None:
            device.start(False)
            for byte in sent:
                device.write(byte)
        if read_count:
            device.start(True)
        received = bytes([device.read() for _ in range(read_count)])
        device.stop()
        return received
