"""The preparation of windows of samples."""

import math

from firmware.dsp.arrays import floats, linspace, np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.dsp.arrays import Array


def tukey(count: int, taper: float) -> "Array":
    """A flat window with cosine ends, which together take the share `taper` of it."""
    edge = taper * (count - 1) / 2
    return floats(
        [
            0.5 - 0.5 * math.cos(math.pi * min(1, min(index, count - 1 - index) / edge))
            for index in range(count)
        ]
    )


class Taper:
    """Removes the least-squares line from windows of one length, then applies a Tukey window."""

    def __init__(self, count: int, taper: float) -> None:
        ramp = linspace(-1, 1, count)
        self._unit_ramp = ramp * (1 / math.sqrt(np.dot(ramp, ramp)))
        self._window = tukey(count, taper)

    def apply(self, samples: "Array") -> "Array":
        prepared = samples - self._unit_ramp * np.dot(samples, self._unit_ramp)
        prepared -= np.sum(samples) / len(samples)
        prepared *= self._window
        return prepared


def quarter_rate(samples: "Array") -> "Array":
    """The sum of each four samples."""
    pairs = samples[::2] + samples[1::2]
    return pairs[::2] + pairs[1::2]
