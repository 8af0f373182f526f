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
        self._area = self._usual = 0.0
        self._room: float = STEP  # what is left of the next step

    def add(self, change: float, samples: float) -> None:
        """Hold a change for this many samples of the pulse."""
        if change:
            size, usual = abs(change), self._usual
            largest = _LARGEST_CHANGE * usual
            if size > largest > 0:
                change, size = change * largest / size, largest
            self._usual = usual + _FOLLOW * (size - usual) if usual else size
        area, room = self._area, self._room
        while samples >= room:
            self._ring[self._next] = area + change * room
            self._next = (self._next + 1) % LENGTH
            samples -= room
            area, room = 0, STEP
        self._area, self._room = area + change * samples, room - samples

    def power(self, window: "Array") -> "Array":
        """The first `BINS` bins of the power spectrum."""
        spectrum = magnitudes(np.roll(self._ring, -self._next) * window)[:BINS]
        return spectrum * spectrum
