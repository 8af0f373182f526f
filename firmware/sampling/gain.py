"""Automatic LED current: brings each channel to the middle of the ADC's range."""

from micropython import const

from drivers.max30102 import FULL_SCALE, MAX_CURRENT

PROBE_CURRENT = const(25)  # 5 mA, while waiting for skin
CLIPPED = FULL_SCALE * 99 // 100

_TARGET = FULL_SCALE * 55 // 100
# Aim closely at first; afterwards leave the current alone for as long as possible.
_FIRST_BAND = (FULL_SCALE * 40 // 100, FULL_SCALE * 70 // 100)
_HOLDING_BAND = (FULL_SCALE * 20 // 100, FULL_SCALE * 92 // 100)
_CLIPPED_DIVISOR = const(3)  # a clipped level says only that it is too high


def holds(peaks_counts: list[int]) -> bool:
    """Whether settled currents may all stay, as they nearly always may."""
    return _HOLDING_BAND[0] <= min(peaks_counts) and max(peaks_counts) <= _HOLDING_BAND[1]


def next_current(current: int, peak_counts: int, settled: bool) -> int:
    """The current for an LED whose brightest sample was `peak_counts`."""
    lowest, highest = _HOLDING_BAND if settled else _FIRST_BAND
    if lowest <= peak_counts <= highest:
        return current
    if peak_counts >= CLIPPED:
        wanted = current // _CLIPPED_DIVISOR
    else:
        wanted = (current * _TARGET + peak_counts // 2) // max(peak_counts, 1)
    return min(max(wanted, 1), MAX_CURRENT)
