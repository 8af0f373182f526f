import numpy as np
import pytest

from host_tests.signals import write_csv
from wristpulse.evaluation.bland_altman import agreement
from wristpulse.evaluation.cases import Case
from wristpulse.evaluation.outputs import OURS, Output
from wristpulse.evaluation.scores import Scores
from wristpulse.evaluation.scoring import Pairs
from wristpulse.evaluation.tables import report

T_S = np.arange(60.0, 64)


def tables_of(folder, reference, groups=("g",), **shown):
    write_csv(folder / "a.ref.csv", t_s=T_S, **reference)
    output = Output({"t_s": T_S} | {k: np.array(v) for k, v in shown.items()}, np.empty(0))
    scores = Scores.of(Case("a", "g", folder / "a.csv"), output)
    tables = {}
    for part in report({group: {OURS: scores} for group in groups}).split("### ")[1:]:
        title, _, _, _, *rows = part.strip().splitlines()
        tables[title] = [[cell.strip() for cell in row[2:-2].split(" | ")] for row in rows]
    return tables


def test_error_is_set_against_coverage_and_quality_against_outcome(tmp_path):
    shown = {"hr_bpm": [71, 73, 90, np.nan], "quality": [95, 80, 79, 0]}
    tables = tables_of(tmp_path, {"hr_bpm": [70] * 4}, ("g", "h"), **shown)
    assert list(tables) == ["Heart rate", "Error against coverage", "Quality against outcome"]
    assert tables["Error against coverage"][:4] == [
        ["g", "0", "75.0", "8.00", "66.7"],
        ["", "50", "75.0", "8.00", "66.7"],
        ["", "80", "50.0", "2.00", "100.0"],
        ["", "95", "25.0", "1.00", "100.0"],
    ]
    assert tables["Quality against outcome"] == [
        ["70-79", "2", "0.0"],
        ["80-89", "2", "100.0"],
        ["95-100", "2", "100.0"],
    ]


def test_the_other_vitals_have_tables_where_they_have_references(tmp_path):
    intervals_s = np.resize([0.8, 0.84], 80)  # an RMSSD of 40 ms
    write_csv(tmp_path / "a.beats.csv", t_s=np.cumsum(intervals_s))
    reference = {"rr_brpm": [12] * 4, "spo2_pct": [97] * 4}
    tables = tables_of(tmp_path, reference, rr_brpm=[13, 9, np.nan, np.nan], rmssd_ms=[50] * 4)
    assert list(tables) == ["Heart rate", "Breathing", "RMSSD", "SpO2"]
    assert tables["Breathing"] == [["g", "2.00", "50.0"]]
    assert tables["RMSSD"] == [["g", "1.25", "100.0"]]
    assert tables["SpO2"] == [["g", "-", "0.0"]]


def test_a_bar_in_a_name_stays_in_its_cell(tmp_path):
    assert tables_of(tmp_path, {}, ("a|b",))["Heart rate"][0][0] == r"a\|b"


def test_the_limits_of_agreement_leave_out_unanswered_rows():
    pairs = Pairs(np.full(4, 70.0), np.array([69, 71, np.nan, 73]))
    assert agreement(pairs) == pytest.approx((1 - 3.92, 1, 1 + 3.92))


def test_a_spreadsheets_empty_rows_are_no_beats(tmp_path):
    (tmp_path / "a.beats.csv").write_text("t_s,\n1,\n  \n2,\n,\n")
    assert Case("a", "g", tmp_path / "a.csv").true_beats_s().tolist() == [1, 2]
