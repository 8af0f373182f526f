"""The history under real MicroPython, with flash as slow as its data sheet allows."""

from rp2040py.peripherals import ssi

from host_tests.histories import make_files
from wristpulse.cli import main
from wristpulse.device.target import find_target
from wristpulse.emulator.flashed import flashed_content, settings_files
from wristpulse.emulator.pico import Pico
from wristpulse.emulator.server import ConsoleServer
from wristpulse.emulator.watch import EmulatedWatch
from wristpulse.history import read_rows
from wristpulse.simulator.wearer import SyntheticWearer

BUSY_S = {ssi.CMD_SECTOR_ERASE: 0.4, ssi.CMD_PAGE_PROGRAM: 0.003}
# Starts the history 3 s before the end of its first batch.
NEARLY_DUE = b"""
from firmware import heap
from firmware.storage.history import History
def start(history):
    history.clock.start_after((5000, None))
    history.minute_s, history.unwritten = history.clock.running_s() - 57, bytes(14 * 12)
History.start = start
"""


def slow_down_flash(pico, monkeypatch):
    """Returns a list that gains each erase and program."""
    commands, ready_s, shift = [], [0.0], ssi.RPSSI._shift_byte

    def shift_slowly(chip, byte):
        answer, command = shift(chip, byte), chip._tx_buffer
        if len(command) == 4 and command[0] in BUSY_S:
            commands.append(command[0])
            ready_s[0] = pico.now_s + BUSY_S[command[0]]
        return answer | (command[0] == ssi.CMD_READ_STATUS_1 and pico.now_s < ready_s[0])

    monkeypatch.setattr(ssi.RPSSI, "_shift_byte", shift_slowly)
    return commands


def test_a_slow_write_loses_no_sample_and_syncs(pico_image, monkeypatch, tmp_path):
    target = find_target("pico")
    files = make_files(6) | settings_files(screen="off") | {"boot.py": NEARLY_DUE}
    pico = Pico(pico_image, flashed_content(pico_image, target, files=files))
    watch = EmulatedWatch(pico, target.wiring, SyntheticWearer())
    with monkeypatch.context() as patch:
        commands = slow_down_flash(pico, patch)
        watch.run(8)
    assert ssi.CMD_SECTOR_ERASE in commands
    assert watch.sensor.samples_lost == 0
    assert watch.readings and "gap" not in {reading["state"] for reading in watch.readings}
    with ConsoleServer(pico) as server:
        assert main(["sync", str(tmp_path / "history"), "--port", server.url]) == 0
    rows = list(read_rows(tmp_path / "history"))
    assert [row["hr_bpm"] for row in rows[:90]] == list(range(50, 140))
    assert len(rows) == 105 and rows[-1]["state"] and all(row["unix_s"] for row in rows)
