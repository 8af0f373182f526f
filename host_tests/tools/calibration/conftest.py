"""A simulated watch that the PC's commands talk to."""

import time

import pytest

from wristpulse.cli import main
from wristpulse.device.connection import Connection
from wristpulse.simulator import stored_profile
from wristpulse.simulator.board import SimulatedBoard
from wristpulse.simulator.port import connect
from wristpulse.simulator.wearer import SyntheticWearer


class Desk:
    """The PC, whose date is `unix_s`, and the watch on its port."""

    def __init__(self, flash_dir, monkeypatch, capsys):
        self.flash_dir, self.board, self.unix_s = flash_dir, None, 1_800_000_000
        self._capsys = capsys
        stored_profile.store(flash_dir, {"screen": "on"})
        monkeypatch.setattr(Connection, "open", lambda port: connect(self.board))
        monkeypatch.setattr(time, "time", lambda: self.unix_s)

    def power_on(self, seconds=2, **wearer):
        """After a power cut, if it was on."""
        self.close()
        self.board = SimulatedBoard(SyntheticWearer(**wearer), flash_dir=self.flash_dir)
        self.board.run(seconds)
        return self.board

    def run(self, *words, code=0):
        """All that the command said."""
        found = main([*map(str, words), "--port", "simulated"])
        said = "".join(self._capsys.readouterr())
        assert found == code, said
        return said

    def close(self):
        if self.board:
            self.board.close()


@pytest.fixture
def desk(tmp_path, monkeypatch, capsys):
    desk = Desk(tmp_path / "flash", monkeypatch, capsys)
    yield desk
    desk.close()
