"""Corrects the default SpO2 curve to agree with a reference oximeter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from firmware.vitals.profile import AN6845_CURVE
from wristpulse.errors import UserError

REFERENCE_RANGE_PCT = (70, 100)
# Oximeters scatter by about 2 points, so a slope through less than this would be mostly noise.
LEAST_SPAN_PCT = 10
LEAST_PAIRS = 6
_SPAN_PERCENTILES = (10, 90)  # one stray reading makes no span
_LEAST_CORRELATION = 0.9
_SLOPES = (0.5, 2.0)
_MOST_OFFSET_PCT = 10
_MOST_RMS_PCT = 4  # more than an oximeter may err

Pair = tuple[float, float]  # the watch's R, and the reference's SpO2


@dataclass(frozen=True)
class Fit:
    """SpO2 = offset + slope x the default curve. The errors are on the pairs that were fitted."""

    offset_pct: float
    slope: float
    no_slope_because: str | None
    rms_before_pct: float
    rms_after_pct: float

    @property
    def curve(self) -> tuple[float, ...]:
        c0, c1, c2 = (self.slope * term for term in AN6845_CURVE)
        return tuple(round(term, 4) for term in (c0 + self.offset_pct, c1, c2))


def fit_curve(pairs: Sequence[Pair]) -> Fit:
    ratios, reference = np.array(pairs, dtype=float).T
    default = np.asarray(polyval(ratios, AN6845_CURVE))
    # A reference at 100 % may stand for anything above, and so agrees with any such value.
    default = np.where(reference >= 100, np.minimum(default, 100), default)
    reason = _why_no_slope(default, reference)
    if reason:
        slope, offset = 1.0, float(np.median(reference - default))
    else:
        slope, offset = map(float, np.polyfit(default, reference, 1))
    corrected = offset + slope * default
    shift = float(np.median(corrected - default))
    if abs(shift) > _MOST_OFFSET_PCT:
        raise UserError(
            f"the watch and the reference are {abs(shift):.0f} points apart, too far to be the "
            "curve's fault; check the fit of both, and for swapped LEDs run: wristpulse doctor"
        )
    before, after = (
        float(np.sqrt(np.mean((np.minimum(shown, 100) - reference) ** 2)))
        for shown in (default, corrected)
    )
    if after > _MOST_RMS_PCT:
        raise UserError(
            f"the watch does not follow the reference ({after:.1f} points RMS after the fit); "
            "keep still, and take each reading once both are steady"
        )
    return Fit(offset, slope, reason, before, after)


def _why_no_slope(default: np.ndarray, reference: np.ndarray) -> str | None:
    low, high = np.percentile(reference, _SPAN_PERCENTILES)
    if len(reference) < LEAST_PAIRS or high - low < LEAST_SPAN_PCT:
        return f"a slope needs {LEAST_PAIRS} readings that span {LEAST_SPAN_PCT} points"
    if not np.ptp(default) or np.corrcoef(default, reference)[0, 1] < _LEAST_CORRELATION:
        return "the readings scatter too much for a slope"
    if not _SLOPES[0] <= np.polyfit(default, reference, 1)[0] <= _SLOPES[1]:
        return "the slope would be implausible"
    return None
