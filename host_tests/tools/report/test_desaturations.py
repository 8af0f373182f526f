import numpy as np
import pytest

from wristpulse.report.desaturations import find_desaturations

NONE = np.nan


def falls(*levels):
    """levels: (SpO2, seconds). Gives each fall's start, end and lowest value."""
    spo2_pct = np.repeat(*zip(*levels, strict=True)).astype(np.float32)
    return [(f.start_s, f.end_s, round(f.lowest_pct, 1)) for f in find_desaturations(spo2_pct)]


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ([(96.1, 120), (93.1, 10), (96, 60)], [(120, 130, 93.1)]),
        ([(96.1, 120), (93.2, 60), (96, 60)], []),
        ([(96, 120), (85, 9), (96, 60)], []),
        ([(96, 120), (92, 5), (88, 15)], [(120, 140, 88)]),
        ([(96, 15), (90, 15), (96, 60)], []),
        ([(96, 120), (NONE, 200), (90, 60)], []),
        ([(96, 120), (90, 6), (NONE, 9), (90, 6), (96, 9)], [(120, 141, 90)]),
        ([(96, 120), (90, 6), (NONE, 10), (90, 6), (96, 9)], []),
        ([(96, 120), (90, 2), (NONE, 8), (90, 2), (96, 9)], []),
        ([(97, 120), (93, 600), (88, 20), (93, 9)], [(120, 300, 93), (720, 740, 88)]),
        ([(NONE, 300)], []),
    ],
    ids=[
        "just deep and long enough",
        "too shallow",
        "too short",
        "at the end",
        "no baseline yet",
        "a stale baseline",
        "a short hole",
        "a long hole",
        "a hole is no low reading",
        "a new level",
        "no reading",
    ],
)
def test_the_definition(levels, expected):
    assert falls(*levels) == expected


def test_falls_that_follow_one_another_are_all_counted():
    assert len(falls((96, 120), *[(92, 35), (96, 25)] * 30)) == 30
