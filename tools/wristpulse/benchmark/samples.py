"""A made-up recording, so that the benchmark needs no data."""

import numpy as np

from wristpulse.simulator.wearer import SyntheticWearer

_COUNTS_PER_ECHO = 600  # brings the infrared to about half of the sensor's range
_NOISE_COUNTS = 10


def light_counts(seconds: int, rate_hz: int) -> np.ndarray:
    """One row a sample: red and infrared, as the sensor would count them."""
    wearer = SyntheticWearer()
    echoes = np.array([wearer.light(n / rate_hz)[:2] for n in range(seconds * rate_hz)])
    noise = np.random.default_rng(0).normal(0, _NOISE_COUNTS, echoes.shape)
    return np.round(_COUNTS_PER_ECHO * echoes + noise)
