"""Whether the rate that the tracker follows is a heart's.

The tracker finds a rate in anything that repeats. So signs of life earn it credit, in seconds,
and signs of a lamp or a swinging arm use that up.
"""

from firmware.dsp.stats import remember
from firmware.vitals.signs_of_blood import BLOOD, UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.vitals.beat_pulse import BeatPulse
    from firmware.vitals.channel import Channel
    from firmware.vitals.motion import Motion
    from firmware.vitals.tracker import Tracker

# What one second earns or costs.
_BEATS, _LIFE, _DOUBT, _MECHANICAL = 20, 2, -1, -3
_MOST_CREDIT = 240
# Just after the watch is put on a pulse is likely, and any credit will do. Later it takes:
_START_S = 16
_WINDOW_S = 8  # a change of pace hides a swing for as long as the spectra hold both
_FOUND_CREDIT, _FOUND_CREDIT_SWINGING = 4, 26
_START_SHOWING, _FOUND_SHOWING, HIDDEN_UNDER = 0.5, 0.9, 0.1
_FOUND_CERTAINTY = 0.4
_FOUND_LEFT = 0.7
# The mean skew of the light's slope. Noise and lamps average to 0.
_START_SKEW, _FOUND_SKEW, _CLEAN_SKEW, _WRONG_SKEW = 0.15, 0.25, 0.5, -0.1
_SKEW_SECONDS = 36
_SKEW_PRIOR_S = 4
_FADED = 0.3  # of the lowest recent height
_HEIGHT_SECONDS = 16


class Presence:
    """`found` is True while there is credit. `colours` says what red and infrared make of it."""

    def __init__(
        self,
        beats: "BeatPulse",
        tracker: "Tracker",
        motion: "Motion",
        colours: "Callable[[], int]",
    ) -> None:
        self._beats = beats
        self._tracker = tracker
        self._motion = motion
        self._colours = colours
        self.reset()

    def reset(self) -> None:
        self.found = False
        self._credit = self._age_s = self._swing_s = 0
        self._skew, self._skew_s = 0.0, _SKEW_PRIOR_S
        self._heights: list[float] = []

    def rescale(self, factor: float) -> None:
        self._heights = [height * factor for height in self._heights]

    def update(self, channel: "Channel") -> None:
        self._age_s = min(self._age_s + 1, _START_S + 1)
        starting, heights = self._age_s <= _START_S, self._heights
        faded = bool(heights) and channel.height < _FADED * min(heights)
        remember(heights, channel.height, _HEIGHT_SECONDS)
        if faded or not channel.is_strong_enough():
            self._credit, self._skew = 0, 0.0
            self._tracker.doubt()
        else:
            self._follow_skew()
            self._credit = max(0, min(_MOST_CREDIT, self._credit + self._earned(starting)))
        self._swing_s = _WINDOW_S if self._tracker.spectra.swinging else max(0, self._swing_s - 1)
        needed = _FOUND_CREDIT_SWINGING if self._swing_s else _FOUND_CREDIT
        self.found = self._credit > (0 if starting or self.found else needed)

    def _follow_skew(self) -> None:
        if self._beats.clean:
            self._skew, self._skew_s = max(self._skew, _CLEAN_SKEW), _SKEW_SECONDS
        elif self._tracker.bpm and not self._motion.moving:
            self._skew_s = min(self._skew_s + 1, _SKEW_SECONDS)
            self._skew += (self._tracker.spectra.skew - self._skew) / self._skew_s

    def _earned(self, starting: bool) -> int:
        tracker = self._tracker
        if self._beats.bpm:
            return _BEATS
        if tracker.showing < HIDDEN_UNDER:
            return _DOUBT
        sure = tracker.showing >= (_START_SHOWING if starting else _FOUND_SHOWING)
        life = _LIFE if sure and tracker.certainty >= _FOUND_CERTAINTY else 0
        spectra = tracker.spectra
        if spectra.swinging and spectra.is_harmonic(tracker.bpm):
            return _DOUBT if self.found else -_FOUND_CREDIT_SWINGING
        if self._motion.moving:
            if not self.found and spectra.left < _FOUND_LEFT:
                return -_FOUND_CREDIT_SWINGING
            return life or (0 if self.found else -_LIFE)
        if self.found and self._motion.known_s:  # the arm is still, so this is no cadence
            return life
        if self._beats.mechanical:
            return _MECHANICAL
        colours = self._colours()
        if colours == BLOOD:
            return life
        if self._skew < _WRONG_SKEW or colours != UNKNOWN:
            return _DOUBT
        return life if self._skew >= (_START_SKEW if starting else _FOUND_SKEW) else 0
