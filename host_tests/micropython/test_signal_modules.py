"""The same samples give the same readings under MicroPython with ulab as under CPython."""

import json
from itertools import islice

import numpy as np
import pytest

from firmware.vitals.block import RATE_HZ
from firmware.vitals.reading import COLUMNS
from host_tests.signals import write_pulse
from wristpulse.recordings import open_recording

FIELDS = (*COLUMNS, "channel", "ratio", "beats_ago_s", "moving")
FIFO_BATCH = 17
# This build's floats have 64 bits and the PC's arrays 32, so the two differ by rounding.
TOLERANCES = {"quality": 1, "perfusion_pct": 0.005, "ratio": 0.002, "beats_ago_s": 0.002}
USUAL_TOLERANCE = 0.2

SCRIPT = """
import json
from firmware.dsp.arrays import floats
from firmware.vitals.block import Block
from firmware.vitals.pipeline import Pipeline
from firmware.vitals.profile import Profile

def replay(lines):
    job = json.loads(next(lines))
    pipeline = Pipeline(tuple(job["channels"]), Profile(**job["profile"]))
    for line in lines:
        light, motion = [[floats(each) for each in arrays] for arrays in json.loads(line)]
        for reading in pipeline.push(Block(light, motion or None)):
            yield {name: getattr(reading, name) for name in job["fields"]}
"""
ON_MICROPYTHON = """
import ulab
assert isinstance(floats([0]), ulab.numpy.ndarray)

def steps():
    for row in replay(iter(open("job.jsonl"))):
        print(json.dumps(row))
        yield
"""


def job_lines(path, seconds, profile, skipped_s):
    recording = open_recording(path)
    yield json.dumps({"channels": recording.channels, "profile": profile, "fields": FIELDS})
    batches = (
        [
            [array[start : start + FIFO_BATCH].tolist() for array in arrays]
            for arrays in (block.light, block.motion or [])
        ]
        for block in recording.blocks()
        for start in range(0, len(block), FIFO_BATCH)
    )
    first, end = (s * RATE_HZ // FIFO_BATCH for s in (skipped_s, skipped_s + seconds))
    yield from map(json.dumps, islice(batches, first, end))


def compare(micropython, path, seconds, skipped_s=0, **profile):
    """Check every field of every second, and return MicroPython's rows."""
    lines = list(job_lines(path, seconds, profile, skipped_s))
    printed = micropython(SCRIPT + ON_MICROPYTHON, {"job.jsonl": "\n".join(lines)})
    rows = [json.loads(line) for line in printed.splitlines()]
    cpython = {}
    exec(SCRIPT, cpython)
    assert len(rows) >= seconds - 2
    for row, expected in zip(rows, cpython["replay"](iter(lines)), strict=True):
        for name, value in expected.items():
            if value is not None and not isinstance(value, str):
                value = pytest.approx(value, abs=TOLERANCES.get(name, USUAL_TOLERANCE))
            assert row[name] == value, f"{name} at {expected['t_s']} s"
    return rows


@pytest.mark.parametrize("data_set", ["capnobase", "bami"])
def test_a_real_recording(micropython, data_dir, data_set):
    rows = compare(micropython, min((data_dir / data_set).glob("*.csv.gz")), seconds=90)
    assert np.mean([row["hr_bpm"] is not None for row in rows]) > 0.5


def test_the_tracker_on_a_real_run(micropython, data_dir):
    rows = compare(micropython, min((data_dir / "bami").glob("*.csv.gz")), 90, skipped_s=240)
    assert np.mean([row["moving"] and row["hr_bpm"] is not None for row in rows]) > 0.8


@pytest.mark.parametrize(
    ("basis", "choices"),
    [("population", {"beat_method": "peaks"}), ("calibrated", {"cuff_mmhg": (135, 85)})],
)
def test_red_and_infrared_with_a_profile(micropython, tmp_path, basis, choices):
    path = write_pulse(tmp_path / "a.csv", seconds=40, pulse_bpm=66, spo2_pct=92)
    body = {"age_years": 50, "sex": "F", "height_cm": 165, "weight_kg": 70}
    last = compare(micropython, path, seconds=40, **body, **choices)[-1]
    assert last["hr_bpm"] == pytest.approx(66, abs=1.5)
    assert last["spo2_pct"] == pytest.approx(92, abs=1)
    assert last["bp_basis"] == basis
    assert last["sbp_mmhg"] > last["dbp_mmhg"] > 40
