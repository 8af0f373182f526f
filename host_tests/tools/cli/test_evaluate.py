import numpy as np
import pytest

from host_tests.signals import beat_train, write_csv
from wristpulse.cli import main


@pytest.fixture
def folder(tmp_path):
    """The pulse is 75 bpm; the reference of `b` claims 85."""
    beats_s = np.arange(0.5, 30, 0.8) + np.resize([0, 0.006, 0.012, 0.006], 37) * 2
    for name, bpm in (("a", 75), ("b", 85)):
        write_csv(tmp_path / f"{name}.csv", t_s=np.arange(1500) / 50, ppg=beat_train(beats_s, 30))
        write_csv(tmp_path / f"{name}.ref.csv", t_s=np.arange(10, 30), hr_bpm=np.full(20, bpm))
        write_csv(tmp_path / f"{name}.beats.csv", t_s=beats_s)
    return tmp_path


def cells(text, word):
    line = next(line for line in text.splitlines() if f"| {word} " in line)
    return [cell.strip() for cell in line.split("|")[1:-1]]


def test_recordings_are_pooled_and_scored_beside_the_peers(folder, capsys):
    assert main(["evaluate", str(folder), "--jobs", "1"]) == 0
    out = capsys.readouterr().out
    for method in ("wristpulse", "HeartPy", "NeuroKit2"):
        mae, within, answered, f1 = map(float, cells(out, method)[3:])
        assert (mae, within, answered) == (pytest.approx(5, abs=1), 50, 100)
        assert f1 > 90


def test_a_bad_recording_is_named_and_the_others_are_scored(folder, capsys):
    (folder / "b.ref.csv").write_text("t_s,hr_bpm\n8,high\n")
    assert main(["evaluate", str(folder), "--no-peers", "--each", "--jobs", "2"]) == 2
    out, err = capsys.readouterr()
    assert cells(out, "a")[4] == "100.0"
    assert "b.ref.csv" in err and err.count("\n") == 1


def test_the_beat_methods_are_compared(folder, capsys):
    assert main(["evaluate", str(folder), "--spread", "--jobs", "1"]) == 0
    assert float(cells(capsys.readouterr().out, "peaks-troughs")[3]) < 0.5


def test_a_folder_without_references_is_refused(tmp_path, capsys):
    assert main(["evaluate", str(tmp_path)]) == 2
    assert "ID.ref.csv" in capsys.readouterr().err
