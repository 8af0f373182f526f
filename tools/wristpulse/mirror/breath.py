"""Breathing that shows outside the pulse: in the skin's brightness, or the head's rise and fall.

The firmware reads breathing from a wave's baseline, so each is laid under the pulse and given a
pipeline of its own. One shared baseline would let a sway outvote the pulse's own evidence.
"""

from collections.abc import Callable

import numpy as np

from firmware.vitals.block import RATE_HZ
from wristpulse.mirror.traces import BACKGROUND, HEAD, SKIN

Baseline = Callable[[np.ndarray], np.ndarray]

_LEAST_BRIGHTNESS = 7e-4  # of the light, RMS
_LEAST_RISE = 1.2e-3  # face widths, RMS
_LEAST_KEPT = 0.5  # of a swing, once what a sway or the light explains is taken out


def brightness(trace: np.ndarray) -> np.ndarray:
    """What is left of the skin's when the room's light and the head's place are allowed for."""
    skin = trace[:, SKIN].mean(axis=1) - trace[:, BACKGROUND].mean(axis=1)
    head = trace[:, HEAD] - trace[:, HEAD].mean(axis=0)
    causes = np.column_stack([head, head**2, head.prod(axis=1), trace[:, BACKGROUND].mean(axis=1)])
    return _unexplained(skin, causes, _LEAST_BRIGHTNESS, least_kept=0)


def rise(trace: np.ndarray) -> np.ndarray:
    """The head's height, unless it goes with a sideways sway."""
    sideways, height = trace[:, HEAD].T
    sway = np.column_stack([sideways, np.gradient(sideways) * RATE_HZ])
    swaying = sideways.std() > _LEAST_KEPT * height.std()
    return _unexplained(height, sway if swaying else sway[:, :0], _LEAST_RISE, _LEAST_KEPT)


BASELINES: tuple[Baseline, ...] = (brightness, rise)  # in order of trust


def _unexplained(
    values: np.ndarray, causes: np.ndarray, least: float, least_kept: float
) -> np.ndarray:
    """The rest of a least-squares fit, scaled to an RMS of 1; zeros if it is too small."""
    line = np.vander(np.linspace(-1, 1, len(values)), 2)
    whole, rest = (
        values - basis @ np.linalg.lstsq(basis, values)[0]
        for basis in (line, np.column_stack([line, causes]))
    )
    size = rest.std()
    return rest / size if size > max(least, least_kept * whole.std()) else np.zeros(len(rest))
