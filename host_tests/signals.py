"""Synthetic recordings. They test logic, and prove nothing about accuracy."""

import numpy as np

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
