"""Pressure model files with random weights, for testing the format and the arithmetic."""

import struct
from binascii import crc32
from itertools import pairwise

import numpy as np

from firmware.vitals.pressure_file import BODY_INPUTS, body_inputs
from firmware.vitals.profile import Profile
from firmware.vitals.pulse_shape import measure
from host_tests.pulse_waves import pulse_wave
from wristpulse.training.bp.examples import Examples
from wristpulse.training.bp.fitting import Fitted, Scaling, Variant
from wristpulse.training.bp.recipe import equally_spaced_ms

BODY = {"age_years": 61, "sex": "F", "height_cm": 163, "weight_kg": 71.5}
ALL_INPUTS = tuple(range(len(BODY_INPUTS)))


def shapes(positions_ms, count=20):
    pulses = np.random.default_rng(0).uniform((50, 0.12, 0.1), (110, 0.2, 0.5), (count, 3))
    return np.array([measure(pulse_wave(*p), None, positions_ms) for p in pulses], np.float32)


def random_model(hidden=(), points=14, kinds=(("population", None, ALL_INPUTS),)):
    """`kinds` are each variant's basis, cohort and body inputs; one for anybody follows them."""
    random, positions_ms = np.random.default_rng(1), equally_spaced_ms(points)
    seen = shapes(positions_ms)
    bodies = np.array(body_inputs(Profile(**BODY))) + 5 * random.normal(size=(len(seen), 6))
    scaling = Scaling.of(Examples([], None, seen[:, None].astype(float), bodies, None))

    def chain(*widths):
        layers = [
            (random.normal(size=(rows, columns)) / (columns + 1) ** 0.5, random.normal(size=rows))
            for columns, rows in pairwise((*widths, 2))
        ]
        return [*layers[:-1], (4 * layers[-1][0], np.array([125.0, 75.0]))]

    variants = [
        Variant(basis, cohort, body, chain(seen.shape[1] + len(body), *hidden), chain(len(body)))
        for basis, cohort, body in (*kinds, ("population", None, ()))
    ]
    return Fitted(positions_ms, scaling, variants)


def sealed(content):
    """With a right checksum, whatever the content."""
    return content + struct.pack("<I", crc32(content))
