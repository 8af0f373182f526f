"""`--spot-check`."""

import re

import pytest

from host_tests.signals import write_pulse


def test_the_full_check_follows_the_summary(replay, tmp_path):
    status, out, err = replay(write_pulse(tmp_path / "a.csv", 305), "--spot-check", form=())
    assert (status, err) == (0, "")
    result = out.split("Spot check, first 5 min:\n")[1]
    assert re.search(r"Heart rate +72 bpm\n +SpO2 +97 %\n +Systolic .* uncalibrated", result)


def test_as_rows_each_file_has_one_and_out_has_all(replay, pulse, tmp_path):
    other = write_pulse(tmp_path / "other.csv", pulse_bpm=90)
    result = replay("--spot-check", "quick", pulse, other, "--out", tmp_path / "out")
    assert result.values("hr_bpm") == pytest.approx([72, 90], abs=1)
    assert max(result.values("t_s")) < 20
    assert len((tmp_path / "out" / "pulse.vitals.csv").read_text().splitlines()) == 21


@pytest.mark.parametrize("count", [1, 2])
def test_files_may_follow_the_option_and_may_be_too_short(replay, pulse, count):
    result = replay("--spot-check", *[pulse] * count)
    assert (result.status, result.rows) == (0, [])
    assert result.err.count("needs 5 min; try --spot-check quick") == count


def test_a_check_of_a_flat_level_says_why(replay, tmp_path):
    path = write_pulse(tmp_path / "a.csv", 61, perfusion_pct=0)
    result = replay(path, "--spot-check", "quick", form=())
    assert "Quick check, first 1 min: no result (sensor fault)" in result.out
