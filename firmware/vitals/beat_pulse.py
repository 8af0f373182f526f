"""The pulse as its beats give it, and whether they can be believed."""

from firmware.vitals.beats import KEPT_SECONDS, BeatDetector
from firmware.vitals.heart_rate import BeatRate
from firmware.vitals.profile import PEAKS_TROUGHS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.vitals.beats import Beat
    from firmware.vitals.channel import Channel
    from firmware.vitals.profile import Profile

# Noise has cycles that look alike now and then, so a pulse is harder to find than to keep.
FOUND_LIKENESS = 0.9
FOUND_LEAST_LIKENESS = 0.7
FOUND_CYCLES = 4
SCATTER_PENALTY = 0.5  # an uneven rhythm must show cycles that are more alike
SLOW_PULSE_LIKENESS = 0.97  # with fewer cycles than that
SLOW_PULSE_SCATTER = 0.06
KEPT_LIKENESS = 0.7
NOISELESS_LIKENESS = 0.98
UNEVEN_SCATTER = 0.12
LOWEST_BPM, HIGHEST_BPM = 28, 228  # the range is 30-220; a reading at its edge may scatter


class BeatPulse:
    """After each `update`:

    bpm: in a minute of nominal samples; 0 unless the beats are valid.
    uneven: their intervals jump about.
    clean: they are valid, and every one looks like the one before.
    mechanical: the cycles look alike, but not like blood.
    """

    def __init__(self, shows_blood: "Callable[[bool], bool]", profile: "Profile") -> None:
        self.detector = BeatDetector(profile.thresholds)
        self._shows_blood = shows_blood
        self._use_troughs = profile.beat_method == PEAKS_TROUGHS
        self.reset()

    def reset(self) -> None:
        self.bpm = 0.0
        self.clean = self.mechanical = self.uneven = False
        self._beats: list[Beat] = []
        self._told_until = 0  # the last second whose beats have been given out
        self._proven_until = 0
        self.detector.reset()

    def update(self, second: int, channel: "Channel", jolted: bool) -> None:
        """While `jolted`, the cycles must go on proving that they are blood's."""
        detector = self.detector
        detector.update(second, channel.rise)
        keeping = self.bpm > 0
        self._beats = detector.beats if keeping else _since_last_artefact(detector.beats)
        rate = BeatRate(self._beats, second, detector.rhythm.usual, self._use_troughs)
        in_range = LOWEST_BPM <= rate.bpm <= HIGHEST_BPM and not detector.faded
        alike = in_range and (rate.likeness >= KEPT_LIKENESS if keeping else _is_found(rate))
        self.uneven = rate.scatter > UNEVEN_SCATTER  # its beats differ in height by themselves
        proven = second <= self._proven_until and (self.uneven or not jolted)
        valid = alike and (proven or self._shows_blood(rate.least_likeness >= NOISELESS_LIKENESS))
        if valid:
            self._proven_until = second + KEPT_SECONDS
        self.mechanical = alike and not valid
        self.bpm = rate.bpm if valid and channel.is_strong_enough() else 0.0
        self.clean = self.bpm > 0 and rate.least_likeness >= FOUND_LIKENESS

    def take_new_beats(self, second: int) -> "list[Beat]":
        """Beats are held back until they prove to be a pulse."""
        told_until, self._told_until = self._told_until, second
        # Those within a short break of the pulse are mostly real; those before its start are not.
        was_break = told_until and second - told_until <= KEPT_SECONDS
        beats = self.detector.beats if was_break else self._beats
        return [beat for beat in beats if beat.second > told_until]


def _is_found(rate: BeatRate) -> bool:
    if rate.cycles < FOUND_CYCLES:
        return (
            rate.bpm < 60
            and rate.last_likeness >= SLOW_PULSE_LIKENESS
            and rate.scatter < SLOW_PULSE_SCATTER
        )
    return rate.likeness >= FOUND_LIKENESS + SCATTER_PENALTY * min(rate.scatter, 0.15)


def _since_last_artefact(beats: "list[Beat]") -> "list[Beat]":
    """While there is no pulse, only the beats after the last unlike cycle can make one."""
    for index in range(len(beats) - 1, -1, -1):
        likeness = beats[index].likeness
        if likeness is not None and likeness < FOUND_LEAST_LIKENESS:
            return beats[index + 1 :]
    return beats
