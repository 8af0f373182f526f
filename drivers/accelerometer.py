"""What the accelerometers' drivers share."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C


class Accelerometer:
    """About 25 samples a second of +-8 g, each x, y and z in 16 bits. Silence raises OSError.

    high_byte: which of a value's two bytes is the high one.
    delay_ms: how far the chip's low-pass lags behind the arm.
    """

    counts_per_g: int
    high_byte: int
    delay_ms: int
    _setup: bytes  # pairs of register and value
    _sleep: bytes
    _data_register: int
    _status_bytes: int

    def __init__(self, i2c: "I2C", address: int) -> None:
        self.address = address
        self._i2c = i2c
        self._status = bytearray(self._status_bytes)

    def start(self) -> None:
        """Wake the chip, set it up and sample into an empty FIFO."""
        for at in range(0, len(self._setup), 2):
            self._i2c.writeto(self.address, self._setup[at : at + 2])

    def sleep(self) -> None:
        """Stop sampling and draw a few microamperes at most, until `start`."""
        self._i2c.writeto(self.address, self._sleep)

    def waiting(self) -> int:
        """The samples in the FIFO, or -1 once it is full: then `start` again."""
        raise NotImplementedError

    def read_into(self, samples: "bytearray | memoryview") -> None:
        """Take the oldest samples, 6 bytes each. No more than are waiting may be asked for."""
        self._i2c.readfrom_mem_into(self.address, self._data_register, samples)
