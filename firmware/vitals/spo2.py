"""Oxygen saturation from the ratio of the red and infrared pulses."""

import math

from firmware.dsp.arrays import np, slide, zeros
from firmware.dsp.filters import Filter, band_pass, high_pass
from firmware.dsp.stats import median, remember
from firmware.dsp.windows import Taper
from firmware.vitals.block import RATE_HZ
from firmware.vitals.channel import KEPT_SAMPLES
from firmware.vitals.hypoxia_guard import HypoxiaGuard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.channel import Channel
    from firmware.vitals.pulse import Pulse
    from firmware.vitals.reading import Reading

HALF_RATE_HZ = RATE_HZ // 2  # enough for the narrow band, at half the cost
WINDOW_SECONDS = 4
TUKEY_TAPER = 0.5
BAND_Q = 1.2
RETUNE_SHARE = 0.1
START_BPM = 75.0
LEAST_CORRELATION = 0.9  # red that does not follow infrared is noise, not blood
EVERY_S = 2  # while it succeeds; the second between repeats it
SMOOTHED_RATIOS = 3
LOWEST_PCT = 68.5  # the range is 70-100 %; a reading at its edge may scatter below it
HIGHEST_PCT = 106.0  # the curve passes 100 % at R = 0.37; far beyond that R is not from blood


def _sections(pulse_bpm: float) -> list[list[float]]:
    band = band_pass(pulse_bpm / 60, HALF_RATE_HZ, BAND_Q)
    return [high_pass(pulse_bpm / 60, HALF_RATE_HZ, 1.0), band, band]


class Oximeter:
    name = "spo2"

    def __init__(self, red: "Channel", infrared: "Channel", curve: tuple[float, float, float]):
        self._channels = (red, infrared)
        self._curve = curve
        self._tuned_bpm = START_BPM
        self._filters = [Filter(_sections(START_BPM)) for _ in range(2)]
        self._windows = [zeros(WINDOW_SECONDS * HALF_RATE_HZ) for _ in range(2)]
        self._taper = Taper(WINDOW_SECONDS * HALF_RATE_HZ, TUKEY_TAPER)
        self.reset()

    def reset(self) -> None:
        self._guard = HypoxiaGuard()
        self._unheard = 0  # samples that the filters have yet to see
        self._ratio: float | None = None
        self._ratios: list[float] = []
        self._level_ratios: list[float] = []
        for band, window in zip(self._filters, self._windows):
            band.reset()
            window[:] = 0

    def add_to(self, reading: "Reading", pulse: "Pulse") -> None:
        red, infrared = self._channels
        lit = red.has_level and infrared.has_level
        remember(self._level_ratios, infrared.level / red.level if lit else 0.0, WINDOW_SECONDS)
        self._unheard = min(self._unheard + RATE_HZ, KEPT_SAMPLES)
        if not (pulse.steady_s and reading.hr_bpm and lit):
            self._skip()
            return
        if not self._ratio or self._unheard >= EVERY_S * RATE_HZ:
            self._listen(reading.hr_bpm)
            self._ratio = self._measure(reading.hr_bpm)
        reading.ratio = self._ratio
        if self._ratio:
            reading.spo2_pct = self._saturation_pct(self._ratio)

    def _listen(self, pulse_bpm: float) -> None:
        """Filter the unheard samples through a band that follows the pulse."""
        if abs(pulse_bpm - self._tuned_bpm) > RETUNE_SHARE * self._tuned_bpm:
            self._tuned_bpm = pulse_bpm
            sections = _sections(pulse_bpm)
            for band in self._filters:
                band.retune(sections)
        for channel, band, window in zip(self._channels, self._filters, self._windows):
            if self._unheard == KEPT_SAMPLES:  # what went before them is gone
                band.reset()
            slide(window, band.run(channel.rise[-self._unheard :: 2])[-len(window) :])
        self._unheard = 0

    def _skip(self) -> None:
        """Let the oldest ratio go, so that none outlives a stretch without a clean pulse."""
        self._ratio = None
        del self._ratios[:1]

    def _measure(self, pulse_bpm: float) -> float | None:
        """Return R, smoothed, or None if the two colours do not carry one pulse alone."""
        red, infrared = self._taper.apply(self._windows[0]), self._taper.apply(self._windows[1])
        shared, infrared_power = float(np.dot(red, infrared)), float(np.dot(infrared, infrared))
        least = LEAST_CORRELATION * math.sqrt(np.dot(red, red)) * math.sqrt(infrared_power)
        if shared <= least or min(self._level_ratios) <= 0:
            self._skip()
            return None
        # Projecting red on infrared, unlike dividing their powers, is not raised by noise in red.
        level_ratio = sum(self._level_ratios) / len(self._level_ratios)
        ratio = shared / infrared_power * level_ratio
        # The windows hold slopes, which a faster pulse makes steeper.
        if self._guard.suspects(ratio, infrared_power / (pulse_bpm * pulse_bpm), self._channels):
            self._skip()
            return None
        remember(self._ratios, ratio, SMOOTHED_RATIOS)
        return median(self._ratios)

    def _saturation_pct(self, ratio: float) -> float | None:
        """The calibration curve at R, or None outside its range."""
        constant, linear, quadratic = self._curve
        if linear + 2 * quadratic * ratio > 0 and ratio > 1:  # a quadratic's far, rising branch
            return None
        saturation = constant + ratio * (linear + ratio * quadratic)
        return min(100.0, saturation) if LOWEST_PCT <= saturation <= HIGHEST_PCT else None
