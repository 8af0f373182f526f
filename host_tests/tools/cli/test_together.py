"""One command's output as another's input, from the firmware on the simulator."""

import json

import pytest

from host_tests.tools.calibration.conftest import desk  # noqa: F401
from host_tests.tools.report.test_contents import card, cells, sections
from wristpulse.cli import main
from wristpulse.history import read_rows
from wristpulse.monitor.usb_console import WatchConsole
from wristpulse.simulator.port import connect


@pytest.fixture
def pc(desk, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    return desk


def test_the_monitor_learns_the_cuffs_age_and_the_id_that_sync_gives(pc, tmp_path):
    board = pc.power_on(75)
    pc.run("calibrate", "bp", "128/82")
    pc.run("sync")
    (minute,) = read_rows(tmp_path / "history.sqlite")
    connection = connect(board)
    console = WatchConsole(connection.send_line, str)
    *_, last = (message for line in connection.lines(12) for message in console.take(line))
    assert (last.watch, last.bp_basis, last.cuff_overdue) == (minute["watch"], "calibrated", False)


def test_a_periodic_history_is_reported_and_exported(pc, tmp_path):
    pc.power_on()
    pc.run("set", "mode", "periodic", "period", 3)
    pc.board.run(6 * 60 + 5)
    pc.run("sync", "--report", "a.html")
    (reasons,) = card(sections(tmp_path / "a.html")[0], "No reading")["tables"]
    ((reason, time, _, cause),) = cells(reasons)
    assert (reason, time) == ("Resting", "4 min") and "between measurements" in cause
    assert (
        main(["export", "history.sqlite", "--subject", "1", "--interval", "1", "--fhir", "a.json"])
        == 0
    )
    resources = [
        each["resource"] for each in json.loads((tmp_path / "a.json").read_text())["entry"]
    ]
    values = [each["valueQuantity"]["value"] for each in resources if "valueQuantity" in each]
    assert sorted(values) == pytest.approx([72, 72, 97, 97], abs=1)


def test_the_advice_for_calibrating_a_resting_watch_works(pc):
    board = pc.power_on()
    pc.run("set", "mode", "on-demand", "screen", "auto")
    board.run(70)
    for words in (("bp", "128/82"), ("spo2", "97")):
        assert "press the button three times" in pc.run("calibrate", *words, code=2)
    for _ in range(3):
        board.press()
    assert "Paired" in pc.run("calibrate", "bp", "128/82", "--wait")
