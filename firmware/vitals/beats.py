"""Beats in the filtered wave, each with a measure of how much it looks like the one before."""

import math

from firmware.dsp.arrays import np
from firmware.dsp.stats import median, remember
from firmware.vitals.block import RATE_HZ
from firmware.vitals.crossings import PeakFinder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.dsp.arrays import Array

# Thresholds, as shares of the typical peak (T1, T2) and the typical trough (T3, T4).
PEAK_CROSSING = 0.2
PEAK_LEAST = 0.4
TROUGH_CROSSING = 0.2
TROUGH_LEAST = 0.5
AMPLITUDE_SECONDS = 5
SHORTEST_CYCLE = 0.24 * RATE_HZ  # 250 bpm
LONGEST_CYCLE = 2.2 * RATE_HZ  # 27 bpm
# A small peak soon after a large one is its dicrotic wave.
DICROTIC_WITHIN = 0.45 * RATE_HZ
DICROTIC_HEIGHT = 0.6
CYCLE_LEAD = 5  # a cycle starts this many samples before its steepest rise
KEPT_SECONDS = 10


class Beat:
    """A peak, and the cycle that it ends. Times and lengths are in samples.

    second, position: when; kept apart so that weeks of wear cost no precision.
    interval: since the peak before, or 0 if there was none.
    trough_lead: how long before the peak the cycle's trough lay, or 0 if it had none.
    likeness: correlation of the cycle with the one before it, or None if there was none.
    """

    def __init__(self, second: int, position: float, height: float) -> None:
        self.second = second
        self.position = position
        self.height = height
        self.interval = 0.0
        self.trough_lead = 0.0
        self.likeness: float | None = None

    def age(self, second: int) -> float:
        """Samples from the peak to the end of the given second."""
        return (second - self.second + 1) * RATE_HZ - self.position


class BeatDetector:
    """Finds the beats in each new second, and keeps the last few in `beats`."""

    def __init__(self, thresholds: tuple[float, float, float, float] | None = None) -> None:
        self._fixed_thresholds = thresholds
        self._peaks = PeakFinder()
        self._troughs = PeakFinder()
        self.reset()

    def reset(self) -> None:
        self.beats: list[Beat] = []
        self._highs: list[float] = []
        self._lows: list[float] = []
        self._open_troughs: list[tuple[float, float]] = []
        self._peaks.reset()
        self._troughs.reset()

    def rescale(self, factor: float) -> None:
        """Go on in another channel, whose pulse is `factor` times as large."""
        self._highs = [high * factor for high in self._highs]
        self._lows = [low * factor for low in self._lows]
        for beat in self.beats:
            beat.height *= factor

    def update(self, second: int, wave: "Array") -> list[Beat]:
        """Search the newest second of `wave`, and return the beats found there."""
        newest = wave[-RATE_HZ:]
        t1, t2, t3, t4 = self._fixed_thresholds or self._follow_amplitude(wave)
        troughs = [(position - RATE_HZ, depth) for position, depth in self._open_troughs]
        troughs += self._troughs.find((-newest).tolist(), -t3, -t4)
        found = []
        for position, height in self._peaks.find(newest.tolist(), t1, t2):
            beat = Beat(second, position, height)
            if self._admit(beat, wave, troughs):
                found.append(beat)
                troughs = [trough for trough in troughs if trough[0] > position]
        self._open_troughs = [trough for trough in troughs if trough[0] > -LONGEST_CYCLE]
        while self.beats and second - self.beats[0].second > KEPT_SECONDS:
            del self.beats[0]
        return found

    def _follow_amplitude(self, wave: "Array") -> tuple[float, float, float, float]:
        span = wave[-2 * RATE_HZ :]  # holds a beat even at 30 bpm
        remember(self._highs, float(np.max(span)), AMPLITUDE_SECONDS)
        remember(self._lows, float(np.min(span)), AMPLITUDE_SECONDS)
        # The median rides out a jolt; the newest value lets the thresholds fall at once after it.
        high = min(median(self._highs), self._highs[-1])
        low = max(median(self._lows), self._lows[-1])
        return PEAK_CROSSING * high, PEAK_LEAST * high, TROUGH_CROSSING * low, TROUGH_LEAST * low

    def _admit(self, beat: Beat, wave: "Array", troughs: list[tuple[float, float]]) -> bool:
        if self.beats:
            last = self.beats[-1]
            interval = last.age(beat.second) - beat.age(beat.second)
            if interval < SHORTEST_CYCLE:
                return False
            if interval < DICROTIC_WITHIN and beat.height < DICROTIC_HEIGHT * last.height:
                return False
            if interval <= LONGEST_CYCLE:
                beat.interval = interval
                beat.trough_lead = _deepest_lead(troughs, beat)
                if last.interval:
                    beat.likeness = _likeness(wave, beat, last)
        self.beats.append(beat)
        return True


def _deepest_lead(troughs: list[tuple[float, float]], beat: Beat) -> float:
    lead = deepest = 0.0
    for position, depth in troughs:
        if 0 < beat.position - position < beat.interval and depth > deepest:
            lead, deepest = beat.position - position, depth
    return lead


def _likeness(wave: "Array", beat: Beat, last: Beat) -> float:
    """Cycles are laid side by side from their starts, so an uneven rhythm is not held against them."""
    start = len(wave) - RATE_HZ + beat.position - beat.interval - CYCLE_LEAD
    start_before = round(start - last.interval)
    if start_before < 0:
        return 0.0
    length = int(min(beat.interval, last.interval))
    cycle = wave[round(start) : round(start) + length]
    before = wave[start_before : start_before + length]
    norm = math.sqrt(np.dot(cycle, cycle)) * math.sqrt(np.dot(before, before))
    return float(np.dot(cycle, before)) / norm if norm else 0.0
