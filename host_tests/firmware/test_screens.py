"""The button, the spot check and what is kept in memory, on the simulated board."""

import json

import pytest

from firmware.storage.settings import Settings
from host_tests.screen import shows, turn_to
from wristpulse.simulator.board import SimulatedBoard
from wristpulse.simulator.wearer import SyntheticWearer

HOLD_S = 1


def results(board, kind):
    return [json.loads(line[len(kind) :]) for line in board.console if line.startswith(kind)]


def loaded(board, prefix):
    return [name for name in board.bench.load("sys").modules if name.startswith(prefix)]


@pytest.fixture
def worn():
    with SimulatedBoard(SyntheticWearer()) as board:
        board.run(9)
        yield board


@pytest.fixture
def dark(tmp_path):
    Settings((tmp_path / "data" / "settings").as_posix()).update(screen="off")
    with SimulatedBoard(SyntheticWearer(), flash_dir=tmp_path) as board:
        board.run(9)
        yield board


def test_holding_the_button_makes_a_quick_check(worn):
    worn.press(HOLD_S)
    assert shows(worn.frame(), BOLD="Quick check")
    worn.run(12)
    assert shows(worn.frame(), BOLD="Quick result", MEDIUM="72")
    [result] = results(worn, "quick_check")
    assert result["hr_bpm"] == pytest.approx(72, abs=1)
    worn.press()
    assert shows(worn.frame(), HUGE="72", LARGE="97")


def test_only_holding_the_button_cancels_a_check(worn):
    worn.press(HOLD_S)
    worn.press()
    assert shows(worn.frame(), BOLD="Quick check")
    worn.press(HOLD_S)
    worn.run(12)
    assert shows(worn.frame(), HUGE="72") and not results(worn, "quick_check")


def test_a_check_off_the_wrist_says_why_it_has_no_result(worn):
    worn.press(HOLD_S)
    worn.wearer.contact = False
    worn.run(61)
    assert shows(worn.frame(), BOLD="No result", TEXT="No contact")
    assert results(worn, "quick_check")[0]["hr_bpm"] is None


def test_the_five_minute_check_runs_on_in_the_dark_and_lights_its_result(dark):
    dark.press()
    turn_to(dark, "check")
    dark.press(HOLD_S)
    dark.run(10)
    assert shows(dark.frame(), BOLD="left")
    dark.run(285)
    assert not dark.frame().any() and not results(dark, "spot_check")
    dark.run(7)
    assert shows(dark.frame(), BOLD="5-minute result", MEDIUM="72")
    [result] = results(dark, "spot_check")
    assert (result["t_s"], round(result["spo2_pct"])) == (300, 97)


def test_the_drawing_code_is_loaded_only_while_the_screen_is_lit(dark):
    for _ in range(2):
        assert not loaded(dark, "firmware.ui.f")
        dark.press()
        assert shows(dark.frame(), HUGE="72")
        assert loaded(dark, "firmware.ui.f") and not loaded(dark, "firmware.ui.pages.")
        dark.run(16)


def test_a_pop_up_lights_the_screen_and_stays_until_a_press(dark):
    parts = dark.bench.load("__main__").watch.parts
    next(part for part in parts if part.name == "screen").pop_up("pulse")
    dark.run(2)
    assert shows(dark.frame(), BOLD="Pulse", HUGE="72")
    dark.press()
    assert shows(dark.frame(), HUGE="72", LARGE="97")


def test_a_screen_may_keep_presses_for_itself(worn, monkeypatch):
    taken = []
    screen = worn.bench.load("firmware.ui.screens").Screen
    monkeypatch.setattr(screen, "press", lambda _, kind: not taken.append(kind))
    worn.press()
    worn.press(HOLD_S)
    button = worn.bench.load("firmware.ui.button")
    assert taken == [button.SHORT, button.LONG]
    assert shows(worn.frame(), HUGE="72", LARGE="97")
