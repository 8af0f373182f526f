"""The figures of docs/accuracy.md may not fall below these."""

import functools

import pytest

from wristpulse.evaluation.cases import find_cases
from wristpulse.evaluation.outputs import OURS
from wristpulse.evaluation.run import evaluate


@functools.cache
def scores(folder):
    results, failures = evaluate(find_cases(folder), jobs=1)
    assert not failures
    return {group: methods[OURS] for group, methods in results.items()}


@pytest.mark.parametrize(
    "group, mae_bpm, within_pct, f1_pct", [("capnobase", 0.5, 99, 99.5), ("bidmc", 1.1, 94, 98.5)]
)
def test_pulse_and_beats_at_rest(data_dir, group, mae_bpm, within_pct, f1_pct):
    ours = scores(data_dir / group)[group]
    assert ours.pairs["hr_bpm"].mae <= mae_bpm
    assert ours.pairs["hr_bpm"].within_pct() >= within_pct
    assert ours.mean_beat_f1_pct >= f1_pct
