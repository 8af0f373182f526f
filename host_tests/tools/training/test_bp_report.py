import numpy as np
import pytest

from wristpulse.training.bp import report


@pytest.mark.parametrize(
    ("within_pct", "grade"),
    [((60, 85, 95), "A"), ((60, 85, 94), "B"), ((49, 90, 100), "C"), ((40, 64, 100), "D")],
)
def test_a_bhs_grade_needs_all_three_shares(within_pct, grade):
    errors = np.repeat([-5, 10, -15, 16], np.diff([0, *within_pct, 100]))
    assert report.bhs_grade(errors) == grade


@pytest.mark.parametrize(
    ("errors", "within"), [((-3, 13), True), ((-5.1, -5.1), False), ((-8.1, 8.1), False)]
)
def test_aami_limits_both_the_mean_and_the_spread(errors, within):
    assert report.within_aami(np.array(errors)) is within


def test_a_warning_names_the_baseline_and_the_pressure_that_it_wins():
    errors = {"ours": np.array([[2, -2]]), "weak": np.array([[3, 3]]), "good": np.array([[3, 1]])}
    assert report.warnings(errors, "ours", ["weak", "good"]) == [
        "Warning: the model does not beat good (diastolic)."
    ]
