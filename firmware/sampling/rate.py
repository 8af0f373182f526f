"""The sensor's true sample rate. Its clock is off by up to 1.5 %, and the pulse would be too."""

from micropython import const

from drivers.max30102 import RATE_HZ

_ENOUGH_MS = const(4000)  # one sample more or less is then 0.5 %
_MEMORY_MS = const(120_000)
_TOLERANCE = 0.05
_COUNTING_ERROR = const(2)  # samples; reads do not fall on the sensor's ticks


class RateMeter:
    """Counts samples against the board's crystal."""

    def __init__(self) -> None:
        self.rate_hz: float = RATE_HZ
        self.plausible = True  # False: the chip does not run at the rate it was given
        self._samples = 0.0
        self._span_ms = 0.0

    def add(self, samples: int, span_ms: int) -> bool:
        """Return False if the rate proves impossible; measuring then begins anew."""
        self._samples += samples
        self._span_ms += span_ms
        if self._span_ms > _MEMORY_MS:
            # Halving follows drift with heat, and keeps the sums exact in 32-bit floats.
            self._samples /= 2
            self._span_ms /= 2
        expected = self._span_ms * RATE_HZ / 1000
        if abs(self._samples - expected) > _TOLERANCE * expected + _COUNTING_ERROR:
            self.plausible = False
            self._samples = self._span_ms = 0.0
            return False
        if self._span_ms >= _ENOUGH_MS:
            self.plausible = True
            self.rate_hz = 1000 * self._samples / self._span_ms
        return True
