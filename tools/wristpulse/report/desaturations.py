"""Falls of SpO2, found in one reading a second."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

FALL_PCT = 3
DEEP_FALL_PCT = 4
LEAST_S = 10
BASELINE_S = 120
_BASELINE_LEAST_S = 30
# A median would sink between falls that follow one another, and hide them.
_BASELINE_QUANTILE = 0.75
_LONGEST_HOLE_S = 10
# After this, a level that stays low is the new baseline, so that falls from it are seen.
_HELD_S = 180
_ROUNDING_PCT = 1e-3  # 96.1 less 93.1 is a fall of 3

DEFINITION = (
    f"A desaturation is at least {LEAST_S} s of readings that stay {FALL_PCT} points or more under"
    f" the baseline, which is the upper quartile of the {BASELINE_S} s before it began. It ends"
    f" on recovery, or after {_LONGEST_HOLE_S} s with no reading. The rate is per hour with an"
    " SpO₂ reading, not per hour of sleep, and is given from one hour on."
)


class Desaturation(NamedTuple):
    start_s: int
    end_s: int
    baseline_pct: float
    lowest_pct: float

    def reaches(self, fall_pct: float) -> bool:
        return _is_under(self.lowest_pct, self.baseline_pct, fall_pct)


def find_desaturations(spo2_pct: np.ndarray) -> list[Desaturation]:
    """spo2_pct: one value a second, NaN where there was no reading."""
    found = []
    fall: Desaturation | None = None
    low_s, held_pct = 0, math.nan
    for second, (value, baseline) in enumerate(_with_baselines(spo2_pct)):
        if fall and second - fall.start_s >= _HELD_S:
            held_pct = baseline
        if fall and _is_under(value, held_pct):
            fall = fall._replace(end_s=second + 1, lowest_pct=min(fall.lowest_pct, value))
            low_s += 1
        elif fall and (not math.isnan(value) or second + 1 - fall.end_s >= _LONGEST_HOLE_S):
            found += [fall] * (low_s >= LEAST_S)
            fall = None
        elif not fall and _is_under(value, baseline):
            fall, low_s, held_pct = Desaturation(second, second + 1, baseline, value), 1, baseline
    return [*found, fall] if fall and low_s >= LEAST_S else found


def _is_under(value_pct: float, baseline_pct: float, fall_pct: float = FALL_PCT) -> bool:
    return baseline_pct - value_pct >= fall_pct - _ROUNDING_PCT


def _with_baselines(spo2_pct: np.ndarray) -> Iterator[tuple[float, float]]:
    recent: list[float] = []  # sorted
    for second, value in enumerate(map(float, spo2_pct)):
        enough = len(recent) >= _BASELINE_LEAST_S
        yield value, recent[int(_BASELINE_QUANTILE * len(recent))] if enough else math.nan
        if not math.isnan(value):
            insort(recent, value)
        if second >= BASELINE_S and not math.isnan(old := float(spo2_pct[second - BASELINE_S])):
            del recent[bisect_left(recent, old)]
