"""The ways in which breathing shows in the pulse, as evenly sampled series."""

from firmware.dsp.arrays import magnitudes, np, zeros
from firmware.vitals.block import RATE_HZ

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.dsp.arrays import Array

STEP = RATE_HZ // 2  # samples of the pulse to one of a series
LENGTH = 64  # 32 s
BINS = 24  # up to 43 a minute
_LARGEST_CHANGE = 3  # of the usual one: an odd beat or a twitch would fill the whole spectrum
_FOLLOW = 0.1


class Modulation:
    """The changes of one quantity. Changes, unlike values, hold no drift and are 0 in a break."""

    def __init__(self) -> None:
        self._ring = zeros(LENGTH)
        self._next = 0
        self._area = self._filled = self._usual = 0.0

    def add(self, change: float, samples: float) -> None:
        """Hold a change for this many samples of the pulse."""
        if change:
            size, usual = abs(change), self._usual
            if size > _LARGEST_CHANGE * usual > 0:
                change *= _LARGEST_CHANGE * usual / size
            self._usual = usual + _FOLLOW * (abs(change) - usual) if usual else size
        area, room = self._area, STEP - self._filled
        while samples >= room:
            self._ring[self._next] = area + change * room
            self._next = (self._next + 1) % LENGTH
            samples -= room
            area, room = 0.0, STEP
        self._area, self._filled = area + change * samples, STEP - room + samples

    def power(self, window: "Array") -> "Array":
        """The first `BINS` bins of the power spectrum."""
        spectrum = magnitudes(np.roll(self._ring, -self._next) * window)[:BINS]
        return spectrum * spectrum
