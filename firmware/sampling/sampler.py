"""The interrupt handler: moves samples from the sensor's FIFO to the ring, and counts losses."""

import time

from micropython import const

from drivers.max30102 import FIFO_SAMPLES, OVERFLOW_LIMIT, RATE_HZ, SensorError
from firmware.sampling import faults
from firmware.sampling.ring import Ring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Sequence

    from drivers.max30102 import MAX30102
    from firmware.interrupts import InputPin

_SAMPLE_MS = 1000 // RATE_HZ

_RING_BATCHES = const(8)  # 2.7 s at one batch an interrupt
OVERDUE_MS = const(370)  # INT is due after 340 ms, and the FIFO is full after 640
_SILENT_MS = const(800)
# In sunlight INT fires at every sample, which must not flood the ring.
_SMALLEST_BATCH = const(4)
# A pulse hardly moves the light by 1/32 between samples; one conversion at the old current does.
_MIXED_SHIFT = const(5)


class Sampler:
    """Fills `ring`. On any failure it stops and sets `fault`; `start` it again.

    The handler is a scheduled one: it runs between bytecodes, so never inside another chip's
    transfer. Whoever takes the batches calls `drain` when INT is overdue.

    lost_total: samples lost to a full FIFO or ring since boot.
    read_at_ms: when the last samples were read.
    interrupt_seen: INT has fired since this was last cleared.
    """

    def __init__(
        self, sensor: "MAX30102", interrupt: "InputPin | None", free_bus: "Callable[[], bool]"
    ) -> None:
        self.ring = Ring(_RING_BATCHES, len(sensor.channels))
        self.fault: str | None = "not started"
        self.lost_total = 0
        self.has_interrupt = interrupt is not None
        self.interrupt_seen = False
        self.read_at_ms = time.ticks_ms()
        self._sensor = sensor
        self._interrupt = interrupt
        self._free_bus = free_bus
        self._lit = False
        self._dazzled = False
        self._busy = False
        self._lost = 0
        self._gain_step = False

    def start(self, currents: "Sequence[int]") -> int:
        """Try to set the sensor up and begin; return the samples missed while it was down."""
        self.stop()
        missed = time.ticks_diff(time.ticks_ms(), self.read_at_ms) // _SAMPLE_MS
        self.read_at_ms = time.ticks_add(self.read_at_ms, missed * _SAMPLE_MS)
        if not self._free_bus():
            self.fault = faults.STUCK_BUS
            return missed
        try:
            self._lit = True
            self._sensor.start(currents)
        except (OSError, SensorError) as error:
            self._lit = False
            self._fail(error)
            return missed
        self.read_at_ms = time.ticks_ms()
        if self._interrupt is not None:
            self._interrupt.irq(self._on_interrupt)
        self.fault = None
        return max(missed, 1)  # the restart itself breaks the wave

    def stop(self) -> None:
        """Detach the handler and put the LEDs out."""
        self.fault = self.fault or "stopped"
        if self._interrupt is not None:
            self._interrupt.irq(None)
        if self._lit:
            self._lit = False
            try:
                self._sensor.shut_down()
            except OSError:
                pass  # a sensor that is gone is dark already

    def set_currents(self, currents: "Sequence[int]") -> None:
        """Change the LED currents so that the step falls between two batches. Up to 25 ms."""
        self._busy = True
        try:
            if self.fault is None:
                self._sensor.await_sample()
                self._sensor.set_currents(currents)
                self._move_samples(1)
        except (OSError, SensorError) as error:
            self._fail(error)
        finally:
            self._gain_step = True
            self._busy = False

    def drain(self, _source: object = None) -> None:
        """Read the FIFO. Allocates nothing."""
        if self._busy or self.fault is not None:
            return
        try:
            self._busy = True
            self._move_samples(_SMALLEST_BATCH)
        except Exception as error:
            # How far the burst got is unknown, so the FIFO cannot be trusted any more.
            self._fail(error)
        finally:
            self._busy = False

    def _on_interrupt(self, _pin: object) -> None:
        self.interrupt_seen = True
        self.drain()

    def _move_samples(self, at_least: int) -> None:
        sensor, batch = self._sensor, self.ring.vacant()
        now_ms = time.ticks_ms()
        span_ms = time.ticks_diff(now_ms, self.read_at_ms)
        length = sensor.read(batch.counts, span_ms >= OVERDUE_MS, at_least)
        self._dazzled = self._dazzled or sensor.dazzled
        if not length:
            if sensor.browned_out:
                self.fault = faults.LOST_POWER
            elif span_ms > _SILENT_MS:
                self.fault = faults.NO_SAMPLES
            return
        self.read_at_ms = now_ms

        if self._gain_step and length > 1:
            self._mend_late_step(batch.counts)

        # A full FIFO keeps its old samples, so its loss lies after this batch.
        dropped = sensor.overflow
        if dropped == OVERFLOW_LIMIT:
            dropped = max(dropped, span_ms // _SAMPLE_MS - length)
        batch.length = length
        batch.lost = self._lost
        batch.span_ms = 0 if dropped else span_ms
        batch.gain_step = self._gain_step
        batch.dazzled = self._dazzled
        self._dazzled = False
        if self.ring.commit():
            self._lost = 0
            self._gain_step = False
        else:
            dropped += length
        self._lost += dropped
        self.lost_total += dropped

    def _mend_late_step(self, counts: "array[int]") -> None:
        """If the current changed a little late, the first sample is a mix of both: drop it."""
        for channel in range(len(self._sensor.channels)):
            first = channel * FIFO_SAMPLES
            second = counts[first + 1]
            if abs(counts[first] - second) > second >> _MIXED_SHIFT:
                counts[first] = second

    def _fail(self, error: Exception) -> None:
        if isinstance(error, OSError):
            self.fault = faults.NO_ANSWER
        elif isinstance(error, MemoryError):
            self.fault = faults.NO_MEMORY
        else:
            self.fault = str(error)
