"""The sensor while it is shut down: at rest between measurements, or off the wrist."""

import time

from micropython import const

from drivers.max30102 import CHANNEL_SAMPLES, RATE_HZ
from firmware.dsp.arrays import zeros
from firmware.sampling import contact
from firmware.sampling.sampler import SAMPLE_MS
from firmware.vitals.block import Block
from firmware.vitals.reading import NO_CONTACT, RESTING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.sampling.source import Source

_LOOK_EVERY_MS = const(500)
_LOOK_MS = const(23)  # one sample, even of a slow sensor


class Pause:
    """Stands in for the source, and passes time on as missed samples, so readings keep coming.

    It lasts while the source is `resting`. If it began for want of skin, it takes one sample
    twice a second, and ends with skin or with a fault.
    """

    def __init__(self, source: "Source") -> None:
        self._source = source
        self._state = RESTING if source.resting else NO_CONTACT
        self._counted_ms = self._looked_ms = source.sampler.read_at_ms
        self._position = source.sampler.position
        self._looking = False

    def take(self) -> Block | None:
        """As `Source.take`."""
        source = self._source
        source.wait_ms = 1000
        if source.resting and not self._looking:
            self._state = RESTING
        elif self._state == RESTING or self._probe():
            block = self._missed()
            source.resume(self._state == NO_CONTACT)
            source.sampler.position = self._position
            return block
        wait_ms = (RATE_HZ - self._position) * SAMPLE_MS - self._since(self._counted_ms)
        if wait_ms <= 0:
            return self._missed()
        source.wait_ms = min(source.wait_ms, wait_ms)
        return None

    def _since(self, then_ms: int) -> int:
        return time.ticks_diff(time.ticks_ms(), then_ms)

    def _missed(self) -> Block:
        lost = max(self._since(self._counted_ms) // SAMPLE_MS, 1)
        self._counted_ms = time.ticks_add(self._counted_ms, lost * SAMPLE_MS)
        self._position = (self._position + lost) % RATE_HZ
        return Block([zeros(0)] * len(self._source.channels), None, lost, False, self._state)

    def _probe(self) -> bool:
        """True once the source has to take over again."""
        source = self._source
        source.wait_ms = _LOOK_MS if self._looking else _LOOK_EVERY_MS
        source.wait_ms -= self._since(self._looked_ms)
        if source.wait_ms > 0:
            return False
        self._looking = not self._looking
        if not self._looking:
            return self._may_be_skin()
        source.sampler.start(source.currents)
        self._looked_ms = time.ticks_ms()
        return source.sampler.fault is not None

    def _may_be_skin(self) -> bool:
        """True too if the sensor gave nothing: the source then finds out why."""
        sampler, ir = self._source.sampler, self._source.channels.index("ir")
        sampler.drain(1)
        sampler.stop()
        level = None
        while batch := sampler.ring.oldest():
            level = batch.counts[ir * CHANNEL_SAMPLES + batch.length - 1]
            sampler.ring.release()
        threshold = contact.threshold_counts(self._source.currents[ir], False)
        return level is None or level >= threshold
