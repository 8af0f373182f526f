"""The ring buffer between the interrupt handler and the main loop."""

from array import array

from drivers.max30102 import CHANNEL_SAMPLES


class Batch:
    """Consecutive samples, from one read of the sensor's FIFO or from a second's reads."""

    def __init__(self, channels: int) -> None:
        self.counts = array("I", [0] * (channels * CHANNEL_SAMPLES))
        self.length = 0
        self.lost = 0  # samples missing just before these
        self.span_ms = 0  # the time that these samples took; 0 where it is not known
        self.end_ms = 0  # when the last of them was taken
        self.gain_step = False
        self.dazzled = False

    def channel(self, index: int) -> memoryview:
        first = index * CHANNEL_SAMPLES
        return memoryview(self.counts)[first : first + self.length]


class Ring:
    """Preallocated batches for one writer and one reader. When full, it drops the newest.

    Each index is moved by one side only, so neither needs a lock. One slot always stays
    free: the writer fills it first and learns from `commit` whether it may be kept.
    """

    def __init__(self, batches: int, channels: int) -> None:
        self._slots = [Batch(channels) for _ in range(batches + 1)]
        self._write = 0
        self._read = 0

    def vacant(self) -> Batch:
        return self._slots[self._write]

    def commit(self) -> bool:
        """Hand the vacant batch to the reader; False if there is no room."""
        following = (self._write + 1) % len(self._slots)
        if following == self._read:
            return False
        self._write = following
        return True

    def oldest(self) -> Batch | None:
        """The batch to read next. It stays untouched until `release`."""
        return None if self._read == self._write else self._slots[self._read]

    def release(self) -> None:
        self._read = (self._read + 1) % len(self._slots)
