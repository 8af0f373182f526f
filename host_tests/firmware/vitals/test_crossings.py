import pytest

from firmware.vitals.crossings import PeakFinder


def test_only_a_range_whose_maximum_passes_the_second_threshold_is_a_peak():
    assert PeakFinder().find([0, 2, 3, 2, 0, 2, 6, 2, 0], 1, 4) == [(6, 6)]


def test_two_humps_in_one_range_are_one_peak():
    assert PeakFinder().find([0, 5, 2, 7, 2, 0], 1, 4) == [(3, 7)]


def test_a_sample_on_the_threshold_crosses_it_once():
    assert PeakFinder().find([0, 1, 5, 1, 1, 5, 1, 0], 1, 4) == [(2, 5), (5, 5)]


@pytest.mark.parametrize("cut", range(1, 7))
def test_a_peak_is_timed_between_samples_wherever_the_block_ends(cut):
    parabola = [max(0, 9 - (index - 3.3) ** 2) for index in range(8)]
    finder = PeakFinder()
    assert finder.find(parabola[:cut], 1, 4) == []
    [(position, _)] = finder.find(parabola[cut:], 1, 4)
    assert cut + position == pytest.approx(3.3)
