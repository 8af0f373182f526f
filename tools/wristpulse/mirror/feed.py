"""A camera's wave into one of the firmware's pipelines."""

import numpy as np

from firmware.dsp.filters import Filter, low_pass
from firmware.vitals.block import RATE_HZ, Block
from firmware.vitals.pipeline import Pipeline
from firmware.vitals.profile import Profile
from firmware.vitals.reading import Reading

HIGHEST_HZ = 4.0  # above it, a camera's wave is only noise
_BUTTERWORTH_QS = (0.541, 1.307)
_RUN_IN = 4 * RATE_HZ


class Feed:
    """corner: of its low-pass, in multiples of the pulse. Noise would hide slow beats."""

    def __init__(self, corner: float) -> None:
        self._pipeline = Pipeline(("ppg",), Profile(life_is_proven=True))
        self._corner = corner
        self._changes = np.empty(0)
        self._level = 0.0

    def push(
        self, wave: np.ndarray, pulse_hz: float, baseline: np.ndarray | None = None
    ) -> Reading:
        """Take the newest second. Waves are fitted anew each time, so their changes are joined."""
        changes = _last_changes(wave) + (0 if baseline is None else _last_changes(baseline))
        self._changes = np.append(self._changes, changes)[-_RUN_IN:]
        corner_hz = min(HIGHEST_HZ, self._corner * pulse_hz)
        # Filtered from a few seconds back, as a filter that is retuned while it runs would ring.
        low = Filter([low_pass(corner_hz, RATE_HZ, q) for q in _BUTTERWORTH_QS]).run(self._changes)
        second = self._level + np.cumsum(low[-RATE_HZ:], dtype=float)
        self._level = second[-1]
        (reading,) = self._pipeline.push(Block([second.astype(np.float32)]))
        return reading


def _last_changes(wave: np.ndarray) -> np.ndarray:
    return np.diff(wave, prepend=wave[0])[-RATE_HZ:]
