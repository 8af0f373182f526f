"""The interrupt handler: moves samples from the sensor's FIFO to the ring, and counts losses."""

import time

from micropython import const

from drivers.max30102 import CHANNEL_SAMPLES, FIFO_SAMPLES, OVERFLOW_LIMIT, RATE_HZ, SensorError
from firmware.sampling import faults
from firmware.sampling.ring import Ring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Sequence

    from drivers.max30102 import MAX30102
    from firmware.interrupts import InputPin

SAMPLE_MS = const(20)

_RING_BATCHES = const(5)  # 5 s when gathering, else 1.7 s
_CROWDED = const(24)  # with more waiting, none are left in the FIFO
OVERDUE_MS = const(370)  # INT is due after 340 ms, and the FIFO is full after 640
_SILENT_MS = const(800)
_SMALLEST_BATCH = const(4)
# In sunlight INT fires at every sample, which must not flood the ring.
_SMALLEST_AT_INT = const(8)
# A pulse hardly moves the light by 1/32 between samples; one conversion at the old current does.
_MIXED_SHIFT = const(5)


class Sampler:
    """Fills `ring`. On any failure it stops and sets `fault`; `start` it again.

    The handler is a scheduled one: it runs between bytecodes, so never inside another chip's
    transfer. Whoever takes the batches calls `drain` when INT is overdue.

    lost_total: samples lost to a full FIFO or ring since boot.
    read_at_ms: when the last sample that has been read was taken.
    position: samples, read or missed, since the last whole second of the pipeline.
    gather: set this to get one batch a second, which ends with the pipeline's second.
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
        self.position = 0
        self.gather = False
        self._gathered = self._span_ms = 0  # of the vacant batch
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
        self.gather = False
        missed = time.ticks_diff(time.ticks_ms(), self.read_at_ms) // SAMPLE_MS
        self.read_at_ms = time.ticks_add(self.read_at_ms, missed * SAMPLE_MS)
        self.position = (self.position + missed) % RATE_HZ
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
        self.position = (self.position + (not missed)) % RATE_HZ
        return missed or 1  # the restart itself breaks the wave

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
        self.gather = False
        try:
            self.hand_over()
            if self.fault is None:
                self._sensor.await_sample()
                self._sensor.set_currents(currents)
                self._move_samples(1)
        except (OSError, SensorError) as error:
            self._fail(error)
        finally:
            self._gain_step = True
            self._busy = False

    def drain(self, at_least: int = _SMALLEST_BATCH) -> None:
        """Read the FIFO. Allocates nothing."""
        if self._busy or self.fault is not None:
            return
        try:
            self._busy = True
            self._move_samples(at_least)
        except Exception as error:
            # How far the burst got is unknown, so the FIFO cannot be trusted any more.
            self._fail(error)
        finally:
            self._busy = False

    def _on_interrupt(self, _pin: object) -> None:
        self.interrupt_seen = True
        self.drain(_SMALLEST_AT_INT)

    def hand_over(self) -> None:
        """Pass on what has been gathered. Not while the handler may run."""
        if not self._gathered:
            return
        batch = self.ring.vacant()
        batch.length = self._gathered
        batch.lost = self._lost
        batch.span_ms = self._span_ms
        batch.end_ms = self.read_at_ms
        batch.gain_step = self._gain_step
        batch.dazzled = self._dazzled
        self._dazzled = False
        self._gathered = self._span_ms = 0
        if self._gain_step and batch.length > 1:
            self._mend_late_step(batch.counts)
        if self.ring.commit():
            self._lost = 0
            self._gain_step = False
        else:
            self._lost += batch.length
            self.lost_total += batch.length

    # These are apart so that each has few locals: see "Large frames" in docs/performance.md.
    def _move_samples(self, at_least: int) -> None:
        span_ms = time.ticks_diff(time.ticks_ms(), self.read_at_ms)
        waiting = self._sensor.waiting(span_ms >= OVERDUE_MS)
        if waiting > _CROWDED or self._sensor.dazzled:
            self.gather = False
        if not self.gather:
            self.hand_over()
        if self._sensor.dazzled:
            self._dazzled = True
        if waiting < at_least:
            if self._sensor.browned_out:
                self.fault = faults.LOST_POWER
            elif span_ms > _SILENT_MS:
                self.fault = faults.NO_SAMPLES
        elif self._sensor.overflow:
            self._read_overflowed(span_ms)
        elif not self.gather:
            self._read(waiting, span_ms)
            self.hand_over()
        else:
            left = max(self.position + waiting - RATE_HZ, 0)  # of the next second: these wait
            self._read(waiting - left, span_ms - left * SAMPLE_MS)
            if not self.position:
                self.hand_over()

    def _read(self, length: int, span_ms: int) -> None:
        self._sensor.read(self.ring.vacant().counts, self._gathered, length)
        self._gathered += length
        self._span_ms += span_ms
        self.read_at_ms = time.ticks_add(self.read_at_ms, span_ms)
        self.position = (self.position + length) % RATE_HZ

    def _read_overflowed(self, span_ms: int) -> None:
        """A full FIFO keeps its old samples, so its loss lies after this batch."""
        self._read(FIFO_SAMPLES, FIFO_SAMPLES * SAMPLE_MS)
        self._span_ms = 0
        self.hand_over()
        span_ms -= FIFO_SAMPLES * SAMPLE_MS
        self.read_at_ms = time.ticks_add(self.read_at_ms, span_ms)
        dropped = self._sensor.overflow
        if dropped == OVERFLOW_LIMIT:
            dropped = max(dropped, span_ms // SAMPLE_MS)
        self._lost += dropped
        self.lost_total += dropped
        self.position = (self.position + dropped) % RATE_HZ

    def _mend_late_step(self, counts: "array[int]") -> None:
        """If the current changed a little late, the first sample is a mix of both: drop it."""
        for channel in range(len(self._sensor.channels)):
            first = channel * CHANNEL_SAMPLES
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
