"""The MLX90614 infrared thermometer, on a bus of its own."""

from wristpulse.simulator.bus import Bus

ADDRESS = 0x5A
_AMBIENT, _OBJECT = 0x06, 0x07
_INVALID = 0x8000
_SMBUS_HZ = (10_000, 100_000)
_POLYNOMIAL = 0b1_0000_0111


class MLX90614Model:
    """Any attribute may be changed during a run. Outside SMBus's speeds it reads all ones.

    invalid: sets the error flag of the object's temperature.
    flipped_bits: are inverted in each word, after its checksum was made.
    """

    def __init__(self, bus: Bus, object_c: float = 33.5, ambient_c: float = 28.0) -> None:
        self.object_c, self.ambient_c = object_c, ambient_c
        self.invalid = False
        self.flipped_bits = 0
        self._bus = bus
        self._command: int | None = None
        self._answer: list[int] = []
        bus.devices[ADDRESS] = self

    def start(self, reading: bool) -> None:
        self._answer = []
        speed_hz = self._bus.speed_hz
        follows = speed_hz is None or _SMBUS_HZ[0] <= speed_hz <= _SMBUS_HZ[1]
        if reading and follows and self._command in (_AMBIENT, _OBJECT):
            celsius = self.object_c if self._command == _OBJECT else self.ambient_c
            word = round((celsius + 273.15) * 50)
            if self.invalid and self._command == _OBJECT:
                word |= _INVALID
            message = bytes([ADDRESS << 1, self._command, ADDRESS << 1 | 1, word & 255, word >> 8])
            self._answer = [*(word ^ self.flipped_bits).to_bytes(2, "little"), _remainder(message)]

    def write(self, byte: int) -> None:
        self._command = byte

    def read(self) -> int:
        return self._answer.pop(0) if self._answer else 0xFF

    def stop(self) -> None:
        self._command = None  # so a read needs a repeated start


def _remainder(message: bytes) -> int:
    """The PEC by long division, and not by the driver's code, which it is to check."""
    rest = int.from_bytes(message, "big") << 8
    while rest > 0xFF:
        rest ^= _POLYNOMIAL << (rest.bit_length() - 9)
    return rest
