"""From trained floats to the firmware's integer layers."""

import numpy as np

from firmware.dsp.fixed_point import INT16_MAX, SMALL_INT_MAX, Layer
from wristpulse.errors import UserError

_MAX_SHIFT = 24


def worst_sum(layer: Layer, input_limit: int) -> int:
    """The most that any partial sum, rounding included, can reach on inputs within the limit."""
    weights = np.abs(np.array(layer.weights, dtype=np.int64)).reshape(len(layer.biases), -1)
    sums = weights.sum(axis=1) * input_limit + np.abs(np.array(layer.biases, dtype=np.int64))
    return int(sums.max()) + ((1 << layer.shift) >> 1)


def quantise(weights: np.ndarray, biases: np.ndarray, input_limit: int) -> Layer:
    """The finest layer for `weights @ inputs + biases` whose sums stay small ints on a board."""
    for shift in range(_MAX_SHIFT, -1, -1):
        scaled = np.round(weights.ravel() * 2**shift)
        offsets = np.round(biases * 2**shift)
        if np.all(np.abs(scaled) <= INT16_MAX) and np.all(np.abs(offsets) <= SMALL_INT_MAX):
            layer = Layer([int(w) for w in scaled], [int(b) for b in offsets], shift)
            if worst_sum(layer, input_limit) <= SMALL_INT_MAX:
                return layer
    raise UserError("the trained weights do not fit 16 bits; check the references' units")
