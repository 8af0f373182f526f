"""The main loop's side of sampling: turns batches into blocks, and looks after the sensor."""

import time

from micropython import const

from firmware.dsp.arrays import from_counts, zeros
from firmware.sampling import contact, gain
from firmware.sampling.rate import RateMeter
from firmware.vitals.block import Block
from firmware.vitals.reading import NO_CONTACT, SATURATED, SENSOR_FAULT, SETTLING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.sampling.ring import Batch
    from firmware.sampling.sampler import Sampler

_RETRY_MS = const(500)
_HURRIED_READ_MS = const(100)  # while the gain settles, INT's 340 ms are too long to wait


class Source:
    """Accounts for all time since `start`: as samples, or as samples lost.

    currents: each channel's LED current, in the driver's steps.
    fault: why the sensor does not work, until it has given good samples again; or None.
    """

    def __init__(self, sampler: "Sampler", channels: tuple[str, ...]) -> None:
        self.sampler = sampler
        self.channels = channels
        self.currents = [gain.PROBE_CURRENT] * len(channels)
        self.fault: str | None = None
        self._ir = channels.index("ir")
        self._rate = RateMeter()
        self._touching = False
        self._settled = False  # the gain has been found since this contact began
        self._batch_currents = self.currents  # those that the batch in hand was taken with
        self._retried_ms: int | None = None

    def start(self) -> None:
        self.sampler.start(self.currents)
        self.fault = self.sampler.fault

    def take(self) -> Block | None:
        """The next block, or None if there is none yet."""
        sampler = self.sampler
        if sampler.interrupted:
            raise KeyboardInterrupt
        batch = sampler.ring.oldest()
        if batch is not None:
            block = self._block_of(batch)
            sampler.ring.release()
            return block
        if sampler.fault is not None:
            return self._retry()
        if self._touching and not self._settled:
            unread_ms = time.ticks_diff(time.ticks_ms(), sampler.read_at_ms)
            if unread_ms >= _HURRIED_READ_MS:
                sampler.drain()
        return None

    def _block_of(self, batch: "Batch") -> Block:
        self._retried_ms = None
        if batch.span_ms and not self._rate.add(batch.length, batch.span_ms):
            self.fault = self.sampler.fault = "the sensor does not keep to 50 samples a second"
        elif self._rate.plausible:
            self.fault = None
        if batch.gain_step:
            self._batch_currents = self.currents
        counts = [batch.channel(index) for index in range(len(self.channels))]
        peaks = [max(channel) for channel in counts]

        infrared = counts[self._ir]
        threshold = contact.threshold_counts(self._batch_currents[self._ir], self._touching)
        touched_throughout = min(infrared) >= threshold
        self._touching = infrared[-1] >= threshold
        if not touched_throughout:
            self._settled = False
        # Batches from before a step say nothing about the new currents.
        if self._batch_currents is self.currents:
            if touched_throughout:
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
        light = [from_counts(channel) for channel in counts]
        return Block(light, None, batch.lost, batch.gain_step, trouble, self._rate.rate_hz)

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
            return None
        self._retried_ms = now_ms
        cause = sampler.fault
        lost = sampler.start(self.currents)
        # One glitch on the bus is a mere gap; failing again before any sample came is a fault.
        if sampler.fault or retried_ms is not None:
            self.fault = sampler.fault or cause
        trouble = SENSOR_FAULT if self.fault else None
        light = [zeros(0)] * len(self.channels)
        return Block(light, None, lost, False, trouble, self._rate.rate_hz)
