"""Skin contact, from how much of the infrared comes back. Skin colour changes that least."""

from drivers.max30102 import FULL_SCALE, FULL_SCALE_NA, MA_PER_STEP

# Photocurrent for each mA through the LED, so that the test holds at any gain.
_ON_NA_PER_MA = 16
_OFF_NA_PER_MA = 12

_COUNTS_PER_STEP = MA_PER_STEP * FULL_SCALE / FULL_SCALE_NA


def threshold_counts(ir_current: int, touching: bool) -> float:
    """The infrared level above which there is skin; lower once touching, against flutter."""
    return (_OFF_NA_PER_MA if touching else _ON_NA_PER_MA) * _COUNTS_PER_STEP * ir_current
