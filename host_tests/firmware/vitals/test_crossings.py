import pytest

from firmware.dsp.arrays import floats
from firmware.vitals.crossings import TROUGH, PeakFinder


def peaks(samples):
    return PeakFinder().find(floats([0, 0, *samples]), len(samples), 1, 4)


def test_only_a_range_whose_maximum_passes_the_second_threshold_is_a_peak():
    assert peaks([0, 2, 3, 2, 0, 2, 6, 2, 0]) == [(6, 6)]


def test_troughs_are_found_likewise():
    wave = -floats([0, 0, 0, 2, 3, 2, 0, 2, 6, 2, 0])
    assert PeakFinder(TROUGH).find(wave, 9, -1, -4) == [(6, 6)]


def test_two_humps_in_one_range_are_one_peak():
    assert peaks([0, 5, 2, 7, 2, 0]) == [(3, 7)]


def test_a_sample_on_the_threshold_crosses_it_once():
    assert peaks([0, 1, 5, 1, 1, 5, 1, 0]) == [(2, 5), (5, 5)]


@pytest.mark.parametrize("cut", range(1, 7))
def test_a_peak_is_timed_between_samples_wherever_the_block_ends(cut):
    parabola = floats([max(0, 9 - (index - 3.3) ** 2) for index in range(-2, 8)])
    finder = PeakFinder()
    assert finder.find(parabola[: cut + 2], cut, 1, 4) == []
    [(position, _)] = finder.find(parabola, 8 - cut, 1, 4)
    assert cut + position == pytest.approx(3.3)
