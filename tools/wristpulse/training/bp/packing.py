"""A fitted regression as the bytes that `firmware.vitals.pressure_model` reads."""

import struct
from binascii import crc32

import numpy as np

from firmware.vitals import pressure_model as stored
from firmware.vitals.pulse_shape import SHAPE_VERSION
from wristpulse.training.bp.examples import POSITIONS_MS
from wristpulse.training.bp.regression import Regression
from wristpulse.training.quantise import quantise


def pack(model: Regression) -> bytes:
    """Quantise every variant and lay them out."""
    versions = (stored.FORMAT_VERSION, SHAPE_VERSION)
    counts = (len(POSITIONS_MS), len(model.variants))
    parts = [
        struct.pack(stored.HEADER, stored.MAGIC, *versions, *counts),
        np.array(POSITIONS_MS, dtype="<u2").tobytes(),
        np.array([model.centres, model.spreads], dtype="<f4").tobytes(),
    ]
    for variant in model.variants:
        chains = _pack_chain(variant.with_shape) + _pack_chain(variant.without_shape)
        mask = sum(1 << bit for bit in variant.body)
        parts += [struct.pack(stored.VARIANT, mask, len(chains)), chains]
    data = b"".join(parts)
    return data + struct.pack(stored.CHECKSUM, crc32(data))


def _pack_chain(coefficients: np.ndarray) -> bytes:
    weights = coefficients[:-1].T * stored.UNITS_PER_MMHG / stored.UNITS_PER_SD
    biases = coefficients[-1] * stored.UNITS_PER_MMHG
    layer = quantise(weights, biases, stored.INPUT_LIMIT_SD * stored.UNITS_PER_SD)
    return (
        struct.pack("<B", 1)
        + struct.pack(stored.LAYER, *weights.shape, layer.shift)
        + np.array(layer.weights, dtype="<i2").tobytes()
        + np.array(layer.biases, dtype="<i4").tobytes()
    )
