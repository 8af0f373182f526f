"""The pulse: which channel carries it, its beats and rate, and whether they can be believed."""

import math

from firmware.vitals.beats import KEPT_SECONDS, BeatDetector
from firmware.vitals.block import RATE_HZ
from firmware.vitals.channel import Channel
from firmware.vitals.heart_rate import BeatRate
from firmware.vitals.jolts import Jolts
from firmware.vitals.profile import PEAKS_TROUGHS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.beats import Beat
    from firmware.vitals.profile import Profile
    from firmware.vitals.reading import Reading

PREFERRED = ("ppg", "ppg2", "green", "ir", "red", "blue")  # until another proves cleaner
SWITCH_MARGIN = 1.5
# Noise has cycles that look alike now and then, so a pulse is harder to find than to keep.
FOUND_LIKENESS = 0.9
FOUND_LEAST_LIKENESS = 0.7
FOUND_CYCLES = 4
SCATTER_PENALTY = 0.5  # an uneven rhythm must show cycles that are more alike
SLOW_PULSE_LIKENESS = 0.97  # with fewer cycles than that
SLOW_PULSE_SCATTER = 0.06
KEPT_LIKENESS = 0.7
HELD_THROUGH_JOLT_S = 2
LOWEST_BPM, HIGHEST_BPM = 28, 228  # the range is 30-220; a reading at its edge may scatter


class Pulse:
    """What the other vitals build on. After each second:

    channel: the one that carries the pulse best.
    bpm: in a minute of nominal samples, or None.
    steady_s: for how long the beats have been valid and the arm still; 0 if they are not.
    moving: the accelerometer or the light shows motion.
    new_beats: those confirmed in this second, oldest first.
    rate_hz: the true sample rate.
    """

    def __init__(self, channels: list[Channel], profile: "Profile") -> None:
        self.channel = min(channels, key=lambda channel: PREFERRED.index(channel.name))
        self.rate_hz: float = RATE_HZ
        self._channels = channels
        self._infrared = {channel.name: channel for channel in channels}.get("ir")
        self._use_troughs = profile.beat_method == PEAKS_TROUGHS
        self._detector = BeatDetector(profile.thresholds)
        self.reset()

    def reset(self) -> None:
        self.bpm: float | None = None
        self.steady_s = 0
        self.new_beats: list[Beat] = []
        self.jolts = Jolts()
        self._jolted_s = 0
        self.quality = 0
        self._beats: list[Beat] = []
        self._told_until = 0  # the last second whose beats have been given out
        self._detector.reset()

    @property
    def moving(self) -> bool:
        return self.jolts.moving

    def update(self, second: int) -> None:
        self._choose_channel()
        detector = self._detector
        detector.update(second, self.channel.rise)
        self._beats = detector.beats if self.bpm else _since_last_artefact(detector.beats)
        rate = BeatRate(self._beats, second, detector.rhythm.usual, self._use_troughs)
        self.quality = round(100 * max(0, rate.likeness))
        valid = self._is_valid(rate) and not detector.faded
        self.jolts.update(self.channel.height, valid and rate.least_likeness >= FOUND_LIKENESS)
        self.steady_s = self.steady_s + 1 if valid and not self.jolts.moving else 0
        self._jolted_s = self._jolted_s + 1 if self.jolts.moving else 0
        if self.steady_s:
            self.bpm = rate.bpm
        elif not 0 < self._jolted_s <= HELD_THROUGH_JOLT_S:
            self.bpm = None

    def add_to(self, reading: "Reading", rate_hz: float) -> None:
        reading.channel = self.channel.name
        reading.quality = self.quality
        reading.wave = self.channel.trace()
        self.rate_hz = rate_hz
        self.new_beats = self._take_new_beats(reading.t_s) if self.bpm else []
        if self.bpm:
            reading.hr_bpm = self.bpm * rate_hz / RATE_HZ
            reading.beats_ago_s = tuple([b.age(reading.t_s) / RATE_HZ for b in self.new_beats])
            if self.steady_s:
                reading.perfusion_pct = (self._infrared or self.channel).perfusion_pct(self.bpm)

    def _take_new_beats(self, second: int) -> "list[Beat]":
        """Beats are held back until they prove to be a pulse."""
        told_until, self._told_until = self._told_until, second
        # Those within a short break of the pulse are mostly real; those before its start are not.
        was_break = told_until and second - told_until <= KEPT_SECONDS
        beats = self._detector.beats if was_break else self._beats
        return [beat for beat in beats if beat.second > told_until]

    def _is_valid(self, rate: BeatRate) -> bool:
        if not (LOWEST_BPM <= rate.bpm <= HIGHEST_BPM and self.channel.is_strong_enough()):
            return False
        if self.bpm:
            return rate.likeness >= KEPT_LIKENESS
        if rate.cycles < FOUND_CYCLES:
            return (
                rate.bpm < 60
                and rate.last_likeness >= SLOW_PULSE_LIKENESS
                and rate.scatter < SLOW_PULSE_SCATTER
            )
        return rate.likeness >= FOUND_LIKENESS + SCATTER_PENALTY * min(rate.scatter, 0.15)

    def _choose_channel(self) -> None:
        best = max(self._channels, key=Channel.signal_to_noise)
        if best.signal_to_noise() > SWITCH_MARGIN * self.channel.signal_to_noise():
            if self.channel.power > 0:
                factor = math.sqrt(best.power / self.channel.power)
                self._detector.rescale(factor)
                self.jolts.rescale(factor)
            self.channel = best


def _since_last_artefact(beats: "list[Beat]") -> "list[Beat]":
    """While there is no pulse, only the beats after the last unlike cycle can make one."""
    for index in range(len(beats) - 1, -1, -1):
        likeness = beats[index].likeness
        if likeness is not None and likeness < FOUND_LEAST_LIKENESS:
            return beats[index + 1 :]
    return beats
