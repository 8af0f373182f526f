"""A fitted regression as the bytes that `firmware.vitals.pressure_model` reads."""

import struct
import textwrap
from binascii import crc32

import numpy as np

from firmware.vitals import pressure_model as stored
from firmware.vitals.pulse_shape import SHAPE_VERSION
from wristpulse.training.bp.examples import POSITIONS_MS
from wristpulse.training.bp.regression import Regression
from wristpulse.training.quantise import quantise

_BYTES_PER_LINE = 22
_COMMENT_COLUMNS = 97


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


def as_module(data: bytes, provenance: list[str]) -> str:
    """Python source that holds a packed model, under a comment that says where it came from."""
    lines = ['"""Blood pressure weights, written by `wristpulse train bp`. Do not edit."""', ""]
    for sentence in provenance:
        plain = sentence.encode("unicode_escape").decode()  # a line break would end the comment
        lines += [f"# {line}" for line in textwrap.wrap(plain, _COMMENT_COLUMNS)]
    lines.append("MODEL = (")
    for start in range(0, len(data), _BYTES_PER_LINE):
        escaped = "".join(f"\\x{byte:02x}" for byte in data[start : start + _BYTES_PER_LINE])
        lines.append(f'    b"{escaped}"')
    return "\n".join([*lines, ")", ""])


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
