import csv
from typing import NamedTuple

import pytest

from host_tests.signals import write_pulse
from wristpulse.cli import main


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(self.out.splitlines()))

    def values(self, column):
        return [float(row[column]) for row in self.rows if row[column]]


@pytest.fixture
def replay(capsys):
    """Runs the command, with CSV output unless the arguments choose another."""

    def run(*arguments, form=("--format", "csv")):
        status = main(["replay", *form, *map(str, arguments)])
        return Result(status, *capsys.readouterr())

    return run


@pytest.fixture
def pulse(tmp_path):
    return write_pulse(tmp_path / "pulse.csv")
