"""The last seconds of acceleration, placed on the board's clock."""

import time
from array import array

from micropython import const

from drivers.max30102 import CHANNEL_SAMPLES
from firmware.dsp.arrays import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.accelerometer import Accelerometer
    from firmware.dsp.arrays import Array

_HISTORY = const(64)  # samples; 2.5 s
_SAMPLE_BYTES = const(6)
_FRACTION_BITS = const(12)  # positions in the history are fixed-point
_ONE = const(1 << _FRACTION_BITS)
_NOMINAL_PER_MS = const(102)  # 25 Hz
_TOLERANCE_PER_MS = const(16)  # 15 %
_SETTLING = const(7)  # samples, until the chip's low-pass has forgotten the start
_RATE_MEMORY_MS = const(10_000)
_PRIOR_MS = const(500)  # what the nominal rate is worth
_SLOPE_BITS = const(8)
_WAKING_MS = const(600)  # a LIS3DH may take 280 ms over its first sample
_SILENT_MS = const(100)

OVERFLOW = "its FIFO overflowed"
WRONG_RATE = "it does not give 25 samples a second; check its supply"

try:
    from firmware.sampling.motion_viper import interpolate
except (ImportError, SyntaxError, ValueError):  # this build cannot compile or load machine code
    from firmware.sampling.motion_plain import interpolate


class MotionHistory:
    """Each read shows the chip's phase to within a sample, so the error can never add up.

    A phase-locked loop smooths that phase and learns the chip's rate. Functions are kept small
    and use integers, so that next to nothing is allocated.
    """

    def __init__(self, chip: "Accelerometer") -> None:
        self._chip = chip
        self._bytes = bytearray(_HISTORY * _SAMPLE_BYTES)
        self._view = memoryview(self._bytes)
        self._out_g = zeros(3 * CHANNEL_SAMPLES)
        self._axes = [self._out_g] * 3
        self._plan = array("i", (0, 0, 0, chip.high_byte, (1 << 20) // chip.counts_per_g))
        self._next = 0  # where the next sample goes
        self._slope = _NOMINAL_PER_MS << _SLOPE_BITS  # positions a millisecond
        self._learned_ms = 0
        self.clear()

    def clear(self) -> None:
        """Call this when the chip has been started."""
        self._good = -_SETTLING
        self._phase = _ONE // 2  # how far past its newest sample the chip was at `_read_ms`
        self._read_ms = time.ticks_ms()

    def read(self) -> str | None:
        """Empty the chip's FIFO. Returns what is wrong, if it has to be started again."""
        count = self._chip.waiting()
        if not 0 <= count < _HISTORY:
            return OVERFLOW
        span_ms = time.ticks_diff(time.ticks_ms(), self._read_ms)
        if not count:
            return WRONG_RATE if span_ms > (_WAKING_MS if self._good < 0 else _SILENT_MS) else None
        self._read_ms = time.ticks_add(self._read_ms, span_ms)
        if self._good >= 0 and not self._lock(count, span_ms):
            return WRONG_RATE
        self._good = min(self._good + count, _HISTORY)
        while count:
            count -= self._burst(min(count, _HISTORY - self._next))
        return None

    def ending(self, end_ms: int, length: int, step_us: int) -> "list[Array] | None":
        """x, y and z in g at `length` times up to `end_ms`; None if the history began later.

        `read` first, once the chip's delay and one more sample have passed since `end_ms`.
        The next call overwrites the arrays.
        """
        self._plan[1] = (step_us * self._slope >> _SLOPE_BITS) // 1000
        if not self._aim(time.ticks_diff(self._read_ms, end_ms) - self._chip.delay_ms, length):
            return None
        interpolate(self._bytes, self._out_g, self._plan, length)
        if len(self._axes[0]) != length:
            self._cut(length)
        return self._axes

    def _cut(self, length: int) -> None:
        for axis in range(3):
            self._axes[axis] = self._out_g[
                axis * CHANNEL_SAMPLES : axis * CHANNEL_SAMPLES + length
            ]

    def _aim(self, age_ms: int, length: int) -> bool:
        plan = self._plan
        back = (age_ms * self._slope >> _SLOPE_BITS) - self._phase + (length - 1) * plan[1]
        plan[2] = (self._next + _HISTORY - 1) * _ONE
        if back > (self._good - 1) * _ONE:
            return False
        plan[0] = plan[2] - back
        return True

    def _burst(self, count: int) -> int:
        at = self._next * _SAMPLE_BYTES
        self._chip.read_into(self._view[at : at + count * _SAMPLE_BYTES])
        self._next = (self._next + count) % _HISTORY
        return count

    def _lock(self, count: int, span_ms: int) -> bool:
        """False if the chip cannot have taken so many samples in that time."""
        if abs(count * _ONE - span_ms * _NOMINAL_PER_MS) > span_ms * _TOLERANCE_PER_MS + 2 * _ONE:
            return False
        error = self._phase + (span_ms * self._slope >> _SLOPE_BITS) - count * _ONE - _ONE // 2
        self._learned_ms = min(self._learned_ms + span_ms, _RATE_MEMORY_MS)
        self._slope -= (error << _SLOPE_BITS) // (self._learned_ms + _PRIOR_MS)
        self._phase = min(max(_ONE // 2 + error * 3 // 4, 0), _ONE)
        return True
