"""The main loop's side of sampling: turns batches into blocks, and looks after the sensor."""

import time

from micropython import const

from firmware import heap
from firmware.dsp.arrays import from_counts, np, zeros
from firmware.sampling import contact, faults, gain
from firmware.sampling.rate import RateMeter
from firmware.sampling.sampler import OVERDUE_MS
from firmware.vitals.block import Block
from firmware.vitals.reading import NO_CONTACT, SATURATED, SENSOR_FAULT, SETTLING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.power.pause import Pause
    from firmware.sampling.ring import Batch
    from firmware.sampling.sampler import Sampler

_RETRY_MS = const(500)
_HURRIED_READ_MS = const(100)  # while the gain settles, INT's 340 ms are too long to wait
_EMPTY_WAIT_MS = const(80)  # the time of the fewest samples that are read
_WARNING_SAMPLES = const(125)
_SILENT_READS = const(3)
_OFF_SKIN_SAMPLES = const(500)  # after so many, the sensor only probes


class Source:
    """Accounts for all time since `start`: as samples, or as samples lost.

    currents: each channel's LED current, in the driver's steps.
    fault: why the sensor does not work, until it has given good samples again; or None.
    warning: what went wrong lately and has been overcome; or None.
    resting: set this to shut the sensor down; the time passes as samples missed.
    pause: what stands in while the sensor is shut down, or None.
    end_ms: when the last sample of the latest block was taken.
    wait_ms: after `take` gave None, how long it may be left alone.
    """

    def __init__(self, sampler: "Sampler", channels: tuple[str, ...]) -> None:
        self.sampler = sampler
        self.channels = channels
        self.currents = [gain.PROBE_CURRENT] * len(channels)
        self.fault: str | None = None
        self.warning: str | None = None
        self.wait_ms = self.end_ms = 0
        self.resting = False
        self.pause: Pause | None = None
        self._warning_samples = self._silent_reads = self._off_skin_samples = 0
        self._ir = channels.index("ir")
        self.rate = RateMeter()
        self._touching = False
        self._settled = False  # the gain has been found since this contact began
        self._batch_currents = self.currents  # those that the batch in hand was taken with
        self._retried_ms: int | None = None

    def start(self) -> None:
        self.sampler.start(self.currents)
        self.sampler.position = 0
        self.fault = self.sampler.fault

    def resume(self, touching: bool) -> None:
        """End the pause."""
        self.pause = None
        self._touching, self._settled, self._off_skin_samples = touching, False, 0
        self.sampler.start(self.currents)

    def take(self) -> Block | None:
        """The next block, or None if there is none yet."""
        if self.pause:
            return self.pause.take()
        sampler = self.sampler
        pausing = self.resting or self._off_skin_samples > _OFF_SKIN_SAMPLES
        if pausing:
            sampler.stop()
        if sampler.fault is not None:
            sampler.hand_over()
        batch = sampler.ring.oldest()
        if batch is not None:
            return self._block_of(batch)
        if pausing:
            self.pause = heap.borrow("firmware.power.pause").Pause(self)
            self.wait_ms, self.warning = 0, None
        elif sampler.fault is not None:
            return self._retry()
        else:
            self._await_batch(sampler)
        return None

    def _await_batch(self, sampler: "Sampler") -> None:
        hurried = self._touching and not self._settled
        self.wait_ms = _HURRIED_READ_MS if hurried else OVERDUE_MS
        self.wait_ms -= time.ticks_diff(time.ticks_ms(), sampler.read_at_ms)
        if self.wait_ms <= 0:
            read_at_ms = sampler.read_at_ms
            sampler.drain()
            if sampler.read_at_ms == read_at_ms:
                self.wait_ms = _EMPTY_WAIT_MS
            elif sampler.has_interrupt and not hurried:
                self._silent_reads = min(self._silent_reads + 1, _SILENT_READS)

    def _warn(self, warning: str | None) -> None:
        self.warning = warning
        self._warning_samples = _WARNING_SAMPLES

    def _update_warning(self, batch: "Batch") -> None:
        if self.sampler.interrupt_seen:
            self.sampler.interrupt_seen = False
            self._silent_reads = 0
        if batch.lost:
            self._warn(faults.SAMPLES_LOST)
        elif self._warning_samples > 0:
            self._warning_samples -= batch.length
        else:
            self.warning = faults.SILENT_INTERRUPT if self._silent_reads == _SILENT_READS else None

    def _block_of(self, batch: "Batch") -> Block:
        self._retried_ms = None
        self._update_warning(batch)
        if batch.span_ms and not self.rate.add(batch.length, batch.span_ms):
            self.fault = self.sampler.fault = faults.WRONG_RATE
        elif self.rate.plausible:
            self.fault = None
        if batch.gain_step:
            self._batch_currents = self.currents
        light, peaks = [], []
        for index in range(len(self.channels)):
            light.append(from_counts(batch.channel(index)))
            peaks.append(int(np.max(light[index])))

        infrared = light[self._ir]
        threshold = contact.threshold_counts(self._batch_currents[self._ir], self._touching)
        touched_throughout = float(np.min(infrared)) >= threshold
        self._touching = touched_throughout or float(infrared[-1]) >= threshold
        if not touched_throughout:
            self._settled = False
        # Batches from before a step say nothing about the new currents.
        if self._batch_currents is self.currents:
            if touched_throughout:
                if not (self._settled and gain.holds(peaks)):
                    self._follow(peaks)
            elif not self._touching:
                self._set_currents([gain.PROBE_CURRENT] * len(peaks))

        trouble = None
        if self.fault:
            trouble = SENSOR_FAULT
        elif not touched_throughout:
            trouble = NO_CONTACT
        elif batch.dazzled or max(peaks) >= gain.CLIPPED:
            trouble = SATURATED
        elif not self._settled:
            trouble = SETTLING
        block = Block(light, None, batch.lost, batch.gain_step, trouble, self.rate.rate_hz)
        self.end_ms = batch.end_ms
        self._off_skin_samples += batch.length
        if self._touching or self.fault:
            self._off_skin_samples = 0
        self.sampler.gather = not trouble and self._batch_currents is self.currents
        self.sampler.ring.release()
        return block

    def _follow(self, peaks: list[int]) -> None:
        wanted = [
            gain.next_current(current, peak, self._settled)
            for current, peak in zip(self.currents, peaks)
        ]
        self._settled = self._settled or wanted == self.currents
        self._set_currents(wanted)

    def _set_currents(self, currents: list[int]) -> None:
        if currents != self.currents:
            self.currents = currents
            self.sampler.set_currents(currents)

    def _retry(self) -> Block | None:
        """Restart the sensor, at once and then at intervals; report the time missed as lost."""
        sampler, now_ms = self.sampler, time.ticks_ms()
        retried_ms = self._retried_ms
        if retried_ms is not None and time.ticks_diff(now_ms, retried_ms) < _RETRY_MS:
            self.wait_ms = _RETRY_MS - time.ticks_diff(now_ms, retried_ms)
            return None
        self._retried_ms = now_ms
        cause = sampler.fault
        lost = sampler.start(self.currents)
        # One glitch on the bus is a mere gap; failing again before any sample came is a fault.
        if sampler.fault or retried_ms is not None:
            self.fault = sampler.fault or cause
        self._warn(None if self.fault else "restarted the sensor after this: %s" % cause)
        trouble = SENSOR_FAULT if self.fault else None
        light = [zeros(0)] * len(self.channels)
        return Block(light, None, lost, False, trouble, self.rate.rate_hz)
