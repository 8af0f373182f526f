import numpy as np
import pytest

from wristpulse.evaluation.scoring import Pairs, beat_f1_pct, shown_at, true_rmssd_ms


def test_a_reference_row_gets_the_last_fresh_reading():
    shown = shown_at(
        np.array([1, 2, 3]), np.array([60, 61, 62.0]), np.array([0.5, 2, 2.9, 4.9, 5])
    )
    np.testing.assert_array_equal(shown, [np.nan, 61, 61, 62, np.nan])


def test_an_unanswered_row_is_a_miss_but_no_error():
    pairs = Pairs(np.full(4, 60.0), np.array([61, 65, 69, np.nan]))
    assert (pairs.mae, pairs.within_pct(), pairs.coverage_pct) == (5, 50, 75)


def test_beats_match_after_a_constant_lag():
    true_s = np.cumsum(np.random.default_rng(0).uniform(0.6, 1.2, 100))
    assert beat_f1_pct(true_s, true_s + 0.4) == 100
    assert beat_f1_pct(true_s, true_s[::2]) == pytest.approx(200 / 3)
    assert beat_f1_pct(true_s, np.sort(np.r_[true_s, true_s + 0.05])) == pytest.approx(200 / 3)
    assert beat_f1_pct(true_s, np.empty(0)) == 0


def test_true_rmssd_leaves_out_an_odd_interval():
    intervals = np.resize([0.98, 1.02], 58)
    intervals[30] = 1.6
    assert true_rmssd_ms(np.cumsum(intervals), 60) == pytest.approx(40)
