import json

import pytest

from firmware.vitals.reading import COLUMNS
from wristpulse.benchmark.scenes import Scene


def test_a_short_video_gives_replays_rows(run, short_video):
    said = run("mirror", short_video, "--format", "csv")
    header, *rows = [line.split(",") for line in said.out.splitlines()]
    assert (tuple(header), len(rows), said.err) == (COLUMNS, 8, "")
    assert float(rows[-1][2]) == pytest.approx(84, abs=2)


def test_the_quick_check_is_exported_as_a_cameras(run, tmp_path):
    video = Scene(seconds=19, rate_hz=10).save(tmp_path / "face.avi")
    said = run("mirror", video, "--quick", "--format", "jsonl")
    assert json.loads(said.out)["hr_bpm"] == pytest.approx(72, abs=2)
    (rows := tmp_path / "rows.jsonl").write_text(said.out)
    options = ["--fhir", "-", "--subject", "Patient/1", "--start", "2026-01-31T08:15+01:00"]
    assert "Camera" in run("export", rows, *options).out


def test_no_reading_exits_0_and_says_why(run, tmp_path):
    video = Scene(seconds=2, rate_hz=10, light=0.05).save(tmp_path / "dark.avi")
    assert "too dark" in run("mirror", video).err


@pytest.mark.parametrize("content", [None, b"", b"t_s,ir\n0,1\n", bytes(range(256)) * 40])
def test_an_unreadable_video_gets_one_line(run, tmp_path, content):
    if content is not None:
        (tmp_path / "x.mp4").write_bytes(content)
    said = run("mirror", tmp_path / "x.mp4", code=2)
    assert (said.out, said.err.count("\n")) == ("", 1)
    assert "x.mp4" in said.err


def test_a_video_that_is_cut_short_is_read_as_far_as_it_goes(run, short_video, tmp_path):
    whole = short_video.read_bytes()
    (tmp_path / "cut.avi").write_bytes(whole[: len(whole) // 3])
    assert "cut short" in run("mirror", tmp_path / "cut.avi").err


@pytest.mark.parametrize("words", [("mirror",), ("monitor", "--camera", "--jsonl", "--no-page")])
def test_a_missing_camera(run, words):
    assert "camera 0 cannot be opened" in run(*words, code=2).err


def test_it_joins_the_monitor(run, short_video):
    words = ["--camera", short_video, "--jsonl", "--no-page", "--seconds", 2.5]
    first = json.loads(run("monitor", *words).out.splitlines()[0])
    assert (first["watch"], first["source"], first["state"]) == ("mirror", "camera", "settling")
