"""Adds the accelerometer's samples to the light's blocks, and looks after that chip."""

import time

from micropython import const

from firmware.part import Part
from firmware.sampling.motion import MotionHistory
from firmware.sampling.source import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.accelerometer import Accelerometer
    from firmware.dsp.arrays import Array
    from firmware.sampling.sampler import Sampler
    from firmware.vitals.block import Block

_RETRY_MS = const(1000)
_MOTION_SAMPLE_MS = const(44)  # of a chip that is 10 % slow
_HALF_LIGHT_SAMPLE_MS = const(10)
# Reads a second apart would always find the chip at one phase, and teach the loop nothing.
_DITHER_STEP_MS = const(13)
_DITHER_MS = const(40)
_UNHURRIED_MS = const(100)  # a longer wait is one for INT

NO_ANSWER = "no answer; check its SDA, SCL and supply"


class MotionKeeper(Part):
    """Restarts the chip after any trouble. One mishap is a mere gap; a second is a fault."""

    name = "accelerometer"

    def __init__(self, chip: "Accelerometer") -> None:
        self._chip = chip
        self._history = MotionHistory(chip)
        self.running = self._troubled = False
        self._retry_ms = time.ticks_ms()

    def start(self) -> None:
        self._retry_ms = time.ticks_add(time.ticks_ms(), _RETRY_MS)
        try:
            self._chip.start()
        except OSError:
            self._troubled = True
            self._fail(NO_ANSWER)
            return
        self._history.clear()
        self.running = True

    def close(self) -> None:
        """Until the next `ending`."""
        self.running = False
        try:
            self._chip.sleep()
        except OSError:
            pass  # it is gone

    def ending(self, end_ms: int, length: int, step_us: int) -> "list[Array] | None":
        """Read the chip, and answer as `MotionHistory.ending`."""
        if self.running:
            try:
                cause = self._history.read()
            except OSError:
                cause = NO_ANSWER
            if cause is None:
                motion = self._history.ending(end_ms, length, step_us) if length else None
                if motion:
                    self._troubled, self.fault = False, None
                return motion
            self._fail(cause)
        if not self.fault or time.ticks_diff(time.ticks_ms(), self._retry_ms) >= 0:
            self.start()
        return None

    def _fail(self, cause: str) -> None:
        if self._troubled:
            self.fault = "accelerometer: " + cause
        self.running, self._troubled = False, True


class MotionSource(Source):
    """Holds each block back until the accelerometer, which lags, has passed the block's end.

    A block's `motion` lasts until the next block is taken.

    keeper: must be among the watch's parts.
    """

    def __init__(
        self, sampler: "Sampler", channels: tuple[str, ...], chip: "Accelerometer"
    ) -> None:
        super().__init__(sampler, channels)
        self.keeper = MotionKeeper(chip)
        # A sample is a mean over its period. Without INT it waits half a period more, on average.
        self._age_ms = _HALF_LIGHT_SAMPLE_MS * (1 if sampler.has_interrupt else 2)
        self._lag_ms = chip.delay_ms + _MOTION_SAMPLE_MS - self._age_ms
        # Waking only when the next block can be passed on spares the main loop a turn.
        self._oversleep_ms = chip.delay_ms + _HALF_LIGHT_SAMPLE_MS if sampler.has_interrupt else 0
        self._held: Block | None = None
        self._dither_ms = 0

    def take(self) -> "Block | None":
        block = Source.take(self) if self._held is None else self._held
        if self.pause:
            if self.keeper.running:
                self.keeper.close()
            return block
        if block is None:
            if self.wait_ms > _UNHURRIED_MS:
                self.wait_ms += self._oversleep_ms
            return None
        lag_ms = self._lag_ms + self._dither_ms
        wait_ms = lag_ms - time.ticks_diff(time.ticks_ms(), self.end_ms)
        if len(block) and 0 < wait_ms <= lag_ms:
            self._held, self.wait_ms = block, wait_ms
            return None
        self._held = None
        self._dither_ms = (self._dither_ms + _DITHER_STEP_MS) % _DITHER_MS
        block.motion = self.keeper.ending(
            time.ticks_add(self.end_ms, -self._age_ms), len(block), int(1_000_000 / block.rate_hz)
        )
        return block
