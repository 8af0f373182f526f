"""Made-up variations of the recordings: other rates, other arms' motion, and no pulse at all."""

from dataclasses import replace

import numpy as np
from scipy import signal

from firmware.vitals.block import RATE_HZ
from wristpulse.training.tracker.sources import Source, band_passed

_PULSELESS_S = 130
_EXERCISE_BPM = 120  # borrowed motion is gentler below this, as a hard effort raises the pulse


class Augmenter:
    """`donors` lend their acceleration. They come from one fold, so that none leaks out of it."""

    def __init__(self, donors: list[Source], seed: int) -> None:
        self._donors = [donor for donor in donors if donor.motion is not None]
        self._random = np.random.default_rng(seed)

    def vary(self, source: Source) -> Source:
        random = self._random
        fastest = 0.45 if source.motion is None else 0.2
        varied = source.stretched(np.exp(random.uniform(-0.3, fastest)), int(random.integers(100)))
        band, motion, count = varied.band, varied.motion, len(varied.band)
        height = 1.5 * np.median(np.abs(band))
        if motion is None and self._donors and random.random() < 0.45:
            motion = self._borrowed_motion(count)
            band = band + self._artefact(motion) * height * np.exp(random.uniform(-0.5, 1.6))
            effort = np.nan_to_num(varied.bpm, nan=80).mean() / _EXERCISE_BPM
            motion = motion * min(1, random.uniform(0.2, 1) * effort**2)
        elif motion is not None and random.random() < 0.4:
            steps = self._steps_near(varied.bpm)
            band = band + self._artefact(steps) * height * np.exp(random.uniform(-1, 0.7))
            motion = motion + steps
        if random.random() < 0.2:
            motion = None
        if random.random() < 0.3:
            band = band + self._noise(count) * self._swell(count, 1) * height * random.uniform(
                0, 0.6
            )
        return replace(varied, band=band, motion=motion)

    def pulseless(self, fold: int) -> Source:
        random, count = self._random, _PULSELESS_S * RATE_HZ
        if not self._donors or random.random() < 0.3:
            band = self._noise(count) * self._swell(count, max(0, random.uniform(-1, 1)))
            motion, has_accelerometer = random.normal(0, 0.005, (count, 3)), random.random() < 0.4
        else:
            motion = (
                self._borrowed_motion(count) if random.random() < 0.5 else self._shaking(count)
            )
            noise = np.exp(
                random.uniform(-3, 0) if random.random() < 0.65 else random.uniform(0, 4)
            )
            band = self._artefact(motion) + self._noise(count) * noise
            has_accelerometer = random.random() < 0.85
        return Source(band, motion if has_accelerometer else None, np.zeros(count), fold)

    def _borrowed_motion(self, count: int) -> np.ndarray:
        random = self._random
        donor = self._donors[random.integers(len(self._donors))]
        motion = donor.stretched(np.exp(random.uniform(-0.5, 0.25))).motion
        assert motion is not None
        there_and_back = np.vstack([motion, motion[::-1]])
        at = np.arange(count) + random.integers(len(there_and_back))
        return np.take(there_and_back, at, axis=0, mode="wrap")

    def _steps_near(self, bpm: np.ndarray) -> np.ndarray:
        """Spells of a cadence that follows the pulse, which real runs have too few of."""
        known = np.isfinite(bpm)
        if not known.any():
            return np.zeros((len(bpm), 3))
        filled = np.interp(np.arange(len(bpm)), np.flatnonzero(known), bpm[known])
        cadence = filled * self._swell(len(bpm), 0.02)
        spells = np.clip(np.log(self._swell(len(bpm), 3, 40)), 0, 1)
        return self._swing(cadence) * spells[:, None]

    def _shaking(self, count: int) -> np.ndarray:
        random = self._random
        per_minute = random.uniform(35, 220) * self._swell(count, random.uniform(0, 0.15))
        swing = self._swing(per_minute) + self._swing(2 * per_minute) * random.uniform(0, 0.3)
        return swing * self._swell(count, random.uniform(0, 0.3))[:, None]

    def _swing(self, per_minute: np.ndarray) -> np.ndarray:
        phase = 2 * np.pi * np.cumsum(per_minute) / 60 / RATE_HZ
        return np.sin(phase[:, None] + self._random.uniform(0, 6, 3)) * self._random.uniform(
            0, 1, 3
        )

    def _artefact(self, motion: np.ndarray) -> np.ndarray:
        """What motion does to light: each axis late, smoothed, distorted and coupled loosely."""
        random, count = self._random, len(motion)
        total = np.zeros(count)
        for axis in band_passed(motion).T:
            for part in (axis, random.uniform(0, 1) * band_passed(np.abs(axis))):
                late = np.roll(part, random.integers(8))
                smooth = signal.lfilter([random.normal()], [1, -random.uniform(0.6, 0.97)], late)
                total += smooth * self._swell(count, 0.4)
        total = band_passed(total)
        total /= total.std() or 1
        envelope = np.sqrt(signal.lfilter([0.02], [1, -0.98], total**2))
        return total + random.uniform(0, 0.7) * envelope * self._noise(count)

    def _noise(self, count: int) -> np.ndarray:
        random = self._random
        edges_hz = np.exp(random.uniform(np.log([0.05, 1.2]), np.log([1, 20])))
        colour = signal.butter(random.integers(1, 3), edges_hz, "band", fs=RATE_HZ, output="sos")
        noise = band_passed(signal.sosfilt(colour, random.normal(size=count)))
        return noise / noise.std()

    def _swell(self, count: int, depth: float, period_s: int = 6) -> np.ndarray:
        """A factor around 1 that wanders."""
        knots = np.arange(0, count + period_s * RATE_HZ, period_s * RATE_HZ)
        return np.exp(
            depth * np.interp(np.arange(count), knots, self._random.normal(size=len(knots)))
        )
