"""Four ways from the skin's colour to a wave that rises with the pulse.

Each takes the last seconds of R, G and B, as they are and within the pulse's band, and gives the
wave of those seconds, in shares of the green light.
"""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from wristpulse.errors import require

Method = Callable[[np.ndarray, np.ndarray], np.ndarray]
Exponents = tuple[float, float, float]

DEFAULT = "pos"
NAMES = ("pos", "chrom", "green", "ica")
EXPONENTS: Exponents = (0.2, 0.1, 0.2)

_BLOOD = np.array([0.33, 0.77, 0.53]) / 0.77  # how deep a pulse is (de Haan and van Leest, 2014)
_LEAST_GAIN = 0.2
_TINY = 1e-12
_SILENT = 1e-7


def choose(name: str, exponents: Exponents = EXPONENTS) -> Method:
    if name == "ica":
        require("sklearn.decomposition", "mirror")
        return partial(ica, exponents=exponents)
    return {"pos": pos, "chrom": chrom, "green": green}[name]


def green(colours: np.ndarray, band: np.ndarray) -> np.ndarray:
    return -colours[:, 1]


def pos(colours: np.ndarray, band: np.ndarray) -> np.ndarray:
    """The plane orthogonal to the skin (Wang and others, 2017), which is blind to brightness."""
    return _balanced(colours, band, np.array([0, 1, -1]), np.array([-2, 1, 1]))


def chrom(colours: np.ndarray, band: np.ndarray) -> np.ndarray:
    """Two colour differences (de Haan and Jeanne, 2013)."""
    return _balanced(colours, band, np.array([-3, 2, 0]), np.array([1.5, 1, -1.5]))


def ica(colours: np.ndarray, band: np.ndarray, exponents: Exponents = EXPONENTS) -> np.ndarray:
    """Each channel is normalised and scaled as |f|^c f; the most rhythmic component is taken."""
    from sklearn.decomposition import FastICA

    spread = band.std(axis=0)
    normal = (band - band.mean(axis=0)) / (spread + _TINY)
    scaled = np.abs(normal) ** np.array(exponents) * normal
    rank = int(np.linalg.matrix_rank(scaled, tol=1e-3))  # a grey picture has one channel
    if not rank or spread.max() < _SILENT:
        return np.zeros(len(band))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # noise has no components to converge on
        sources = FastICA(rank, max_iter=50, tol=1e-3, random_state=0).fit_transform(scaled)
    power = np.abs(np.fft.rfft(sources, 4 * len(sources), axis=0)) ** 2
    source = sources[:, np.argmax(power.max(axis=0) / power.sum(axis=0))]
    # A component has neither sign nor size; it gets those that it has in green.
    return -source * (source @ band[:, 1]) / (source @ source)


def _balanced(
    colours: np.ndarray, band: np.ndarray, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """Adds two projections at equal strength: a pulse is in phase in them, and motion opposed."""
    one, other = np.std(band @ first) + _TINY, np.std(band @ second) + _TINY
    weights = (first * other + second * one) / (one + other)
    return -(colours @ weights) / max(weights @ _BLOOD, _LEAST_GAIN)
