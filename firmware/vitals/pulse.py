"""The pulse: which channel carries it, and its rate from the beats or from the tracker."""

import math

from firmware.vitals.beat_pulse import BeatPulse
from firmware.vitals.block import RATE_HZ
from firmware.vitals.channel import Channel
from firmware.vitals.jolts import Jolts
from firmware.vitals.motion import Motion
from firmware.vitals.presence import HIDDEN_UNDER, Presence
from firmware.vitals.signs_of_blood import BLOOD, UNKNOWN, by_colours, shows_blood
from firmware.vitals.spectra import STEP_S
from firmware.vitals.tracker import Tracker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.vitals.beats import Beat
    from firmware.vitals.profile import Profile
    from firmware.vitals.reading import Reading

PREFERRED = ("ppg", "ppg2", "green", "ir", "red", "blue")  # until another proves cleaner
_SWITCH_MARGIN = 1.5
_FIRST_STEP_S, _FIRST_TRACKED_S = 4, 7
_LEAST_CERTAINTY = 0.35
_LEAST_CERTAINTY_BLIND = 0.85  # motion swamps the pulse, and no accelerometer tells its rates
_AGREE_BPM = 5
_OVERRULING_CERTAINTY = 0.8
_STRIDE_BPM = 135  # without an accelerometer, a faster rate may be a runner's steps
# Quality is the chance of being within 5 bpm, in percent. These are for rates from beats.
_EVEN, _UNEVEN, _DISPUTED = 99, 85, 60


class Pulse:
    """What the other vitals build on. After each second:

    channel: the one that carries the pulse best.
    bpm: in a minute of nominal samples, or None.
    steady_s: for how long the rate has come from the beats of a still arm; 0 if it does not.
    moving: the accelerometer or the light shows motion.
    new_beats: those confirmed in this second, oldest first.
    rate_hz: the true sample rate.
    """

    def __init__(self, channels: list[Channel], profile: "Profile") -> None:
        self.channel = min(channels, key=lambda channel: PREFERRED.index(channel.name))
        self.rate_hz: float = RATE_HZ
        self.motion = Motion()
        self._channels = channels
        named = {channel.name: channel for channel in channels}
        self._infrared = named.get("ir")
        colours = self._colours = (
            [named["red"], named["ir"]] if "red" in named and "ir" in named else []
        )
        self._pair = (named["ppg"], named["ppg2"]) if "ppg" in named and "ppg2" in named else None
        proven = self._life_is_proven = profile.life_is_proven
        self._beats = BeatPulse(
            lambda noiseless: proven or shows_blood(self.channel, colours, noiseless), profile
        )
        self._beats_only_at_rest = profile.thresholds is not None
        self._tracker = Tracker(profile.tracker_weights)
        self._presence = Presence(
            self._beats,
            self._tracker,
            self.motion,
            lambda: by_colours(colours),
        )
        self.reset()

    def reset(self) -> None:
        self.bpm: float | None = None
        self.steady_s = self._age_s = self._quality = 0
        self.moving = False
        self.new_beats: list[Beat] = []
        self._jolts = Jolts()
        self._presence.reset()
        self._beats.reset()
        self._tracker.reset()
        self.motion.reset()

    def update(self, second: int) -> "Iterator[None]":
        """Yield between the costly parts."""
        self._age_s = min(self._age_s + 1, _FIRST_TRACKED_S)
        self._choose_channel()
        beats = self._beats
        was_moving = self.motion.moving
        self.motion.finish_second(second)
        if not self.motion.moving:
            beats.update(second, self.channel, self._jolts.moving)
        elif not was_moving:
            beats.reset()  # they would be the arm's, and the tracker needs the time
        self._jolts.update(self.channel.height, beats.clean)
        self.moving = self.motion.moving or self._jolts.moving
        if not second % STEP_S:
            yield from self._track()
        self._presence.update(self.channel)
        self._decide()

    def add_to(self, reading: "Reading", rate_hz: float) -> None:
        reading.channel = self.channel.name
        reading.quality = self._quality
        reading.moving = self.moving
        reading.wave = self.channel.trace()
        self.rate_hz = rate_hz
        beats = self._beats
        self.new_beats = beats.take_new_beats(reading.t_s) if self.bpm and beats.bpm else []
        if self.bpm:
            reading.hr_bpm = self.bpm * rate_hz / RATE_HZ
            reading.beats_ago_s = tuple([b.age(reading.t_s) / RATE_HZ for b in self.new_beats])
            if self.steady_s:
                reading.perfusion_pct = (self._infrared or self.channel).perfusion_pct(self.bpm)

    def _track(self) -> "Iterator[None]":
        tracker, pair = self._tracker, self._pair
        band = pair[0].band + pair[1].band if pair else self.channel.band
        calm = self._beats.clean and not self.moving
        tracker.spectra.feed(
            band, self.motion.axes if self.motion.known_s >= STEP_S else None, calm
        )
        if calm:
            tracker.anchor(self._beats.bpm)
        elif self._age_s >= _FIRST_STEP_S:
            yield
            yield from tracker.step()

    def _decide(self) -> None:
        beats, tracker = self._beats, self._tracker
        trusted = self._presence.found and self._age_s == _FIRST_TRACKED_S
        certainty = tracker.certainty if trusted and tracker.showing >= HIDDEN_UNDER else 0
        if self._life_is_proven:
            certainty = tracker.certainty
        disputed = not beats.clean and abs(beats.bpm - tracker.bpm) > _AGREE_BPM
        # An uneven rhythm has no one peak in its spectrum, and only counting gives its mean.
        overruled = disputed and certainty >= _OVERRULING_CERTAINTY and not beats.uneven
        if beats.bpm and not (self.moving or overruled):
            self.bpm = beats.bpm
            self.steady_s += 1
            self._quality = _DISPUTED if disputed else _UNEVEN if beats.uneven else _EVEN
        else:
            self.bpm = tracker.bpm if self._is_sure_enough(certainty) else None
            steady = self._life_is_proven and self.bpm and not self.moving
            self.steady_s = self.steady_s + 1 if steady else 0
            self._quality = round(100 * certainty) if self.bpm else 0
        if self.bpm and self.bpm > _STRIDE_BPM and not (self.motion.known_s or beats.clean):
            self._quality = min(self._quality, _DISPUTED)

    def _is_sure_enough(self, certainty: float) -> bool:
        if self._beats_only_at_rest and not self.moving:
            return False
        if self._life_is_proven:  # the tracker doubts any wave that is as round as a sine
            return certainty > 0
        if self.motion.known_s or not (self.moving or self._jolts.swamped_s):
            return certainty >= _LEAST_CERTAINTY
        least = _LEAST_CERTAINTY_BLIND if self._jolts.swamped_s else _LEAST_CERTAINTY
        return certainty >= least and by_colours(self._colours) in (BLOOD, UNKNOWN)

    def _choose_channel(self) -> None:
        best = max(self._channels, key=Channel.signal_to_noise)
        if best is self.channel:
            return
        if best.signal_to_noise() > _SWITCH_MARGIN * self.channel.signal_to_noise():
            if self.channel.power > 0:
                factor = math.sqrt(best.power / self.channel.power)
                self._beats.detector.rescale(factor)
                self._jolts.rescale(factor)
                self._presence.rescale(factor)
            self.channel = best
