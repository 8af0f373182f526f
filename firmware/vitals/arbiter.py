"""Decides each second between the beats' rate, the tracker's, and none."""

from firmware.dsp.stats import remember

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.vitals.beat_pulse import BeatPulse
    from firmware.vitals.channel import Channel
    from firmware.vitals.motion import Motion
    from firmware.vitals.tracker import Tracker

_AGREE_BPM = 5
_OVERRULING_CERTAINTY = 0.8
_LEAST_CERTAINTY = 0.5
_FOUND_SHOWING = 0.99
_FOUND_AFTER_S = 4
_KEPT_SHOWING = 0.3
_FADED = 0.3  # of the lowest recent height
_HEIGHT_SECONDS = 8


class Arbiter:
    """After `decide`:

    bpm: in a minute of nominal samples, or 0.
    from_beats: it is the rate of valid beats, and the arm is still.
    quality: 0-100.
    """

    def __init__(
        self,
        beats: "BeatPulse",
        tracker: "Tracker",
        motion: "Motion",
        shows_blood: "Callable[[], bool]",
    ) -> None:
        self._beats = beats
        self._tracker = tracker
        self._motion = motion
        self._shows_blood = shows_blood
        self.bpm = 0.0
        self.from_beats = False
        self.quality = 0
        self._following = False
        self._evidence_s = 0
        self._heights: list[float] = []

    def rescale(self, factor: float) -> None:
        self._heights = [height * factor for height in self._heights]

    def decide(self, channel: "Channel", moving: bool) -> None:
        beats, tracker = self._beats, self._tracker
        self._follow(channel)
        tracked = self._following and tracker.certainty >= _LEAST_CERTAINTY
        overruled = (
            tracked
            and not beats.clean
            and abs(beats.bpm - tracker.bpm) > _AGREE_BPM
            and tracker.certainty >= _OVERRULING_CERTAINTY
        )
        self.from_beats = beats.bpm > 0 and not moving and not overruled
        self.bpm = beats.bpm if self.from_beats else tracker.bpm if tracked else 0.0
        self.quality = round(100 * tracker.certainty) if self.bpm else 0

    def _follow(self, channel: "Channel") -> None:
        tracker, heights = self._tracker, self._heights
        faded = bool(heights) and channel.height < _FADED * min(heights)
        remember(heights, channel.height, _HEIGHT_SECONDS)
        if faded or not channel.is_strong_enough():
            self._following, self._evidence_s = False, 0
        elif self._beats.bpm:
            self._following = True
        elif self._following:
            self._following = tracker.showing >= _KEPT_SHOWING
        elif tracker.showing >= _FOUND_SHOWING and (self._motion.moving or self._shows_blood()):
            self._evidence_s += 1
            self._following = self._evidence_s >= _FOUND_AFTER_S
        else:
            self._evidence_s = 0
