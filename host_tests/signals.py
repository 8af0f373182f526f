"""Synthetic recordings. They test logic, and prove nothing about accuracy."""

import numpy as np

from firmware.vitals.block import RATE_HZ, Block
from firmware.vitals.pipeline import Pipeline
from wristpulse.simulator.wearer import SyntheticWearer

COUNTS_PER_NA_PER_MA = 600


def red_and_ir(seconds, rate_hz, **wearer):
    """Times, and the counts of both colours, of a `SyntheticWearer`."""
    person = SyntheticWearer(**wearer)
    t_s = np.arange(round(seconds * rate_hz)) / rate_hz
    lights = [person.light(t) for t in t_s.tolist()]
    counts = COUNTS_PER_NA_PER_MA * np.array([light[:2] for light in lights])
    return t_s, counts[:, 0], counts[:, 1]


def write_csv(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, fmt="%.13g", delimiter=",", header=",".join(columns), comments="")
    return path


def write_pulse(path, seconds=20, rate_hz=50, **wearer):
    t_s, red, ir = red_and_ir(seconds, rate_hz, **wearer)
    return write_csv(path, t_s=t_s, red=red.round(), ir=ir.round())


def readings_of(profile=None, motion=None, **channels):
    """The pipeline's readings for whole channels at its own rate."""
    light = [np.asarray(samples, dtype=np.float32) for samples in channels.values()]
    return Pipeline(tuple(channels), profile).push(Block(light, motion))


def column(readings, name):
    """NaN where there is no reading."""
    return np.array([getattr(reading, name) for reading in readings], dtype=float)


def beat_train(beats_s, seconds, heights=1.0):
    """A pulse that rises with a beat of fixed shape at each of these times."""
    t_s = np.arange(seconds * RATE_HZ) / RATE_HZ
    since = np.clip(t_s[:, None] - np.asarray(beats_s), 0, None) / 0.12
    return (heights * since**2 * np.exp(2 - 2 * since)).sum(axis=1)
