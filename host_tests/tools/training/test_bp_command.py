import runpy

import pytest

from firmware.vitals.pressure import Pressure
from firmware.vitals.pressure_model import PressureModel
from firmware.vitals.profile import Profile
from host_tests.pulse_waves import pulse_wave
from wristpulse.cli import main

PEOPLE = 12
HEADER = "recording,subject,age,sex,height_cm\n"
REFERENCE = "t_s,sbp_mmhg,dbp_mmhg\n"


@pytest.fixture
def folder(tmp_path):
    """People whose pressure rises with the height of their reflected wave, in raw light."""
    for n in range(PEOPLE):
        light = 90_000 - 500 * pulse_wave(echo=n / 25)
        rows = "".join(f"{at / 50},{value}\n" for at, value in enumerate(light))
        (tmp_path / f"r{n}.csv").write_text("t_s,ir\n" + rows)
        (tmp_path / f"r{n}.ref.csv").write_text(f"{REFERENCE}4,{100 + 5 * n},{60 + 2 * n}\n")
    rows = "".join(f"r{n}, p{n},{40 if n % 2 else ''}\n" for n in range(PEOPLE))
    (tmp_path / "subjects.csv").write_text(HEADER + rows + ",,,,\n")
    return tmp_path


def train(folder, *options):
    return main(["train", "bp", str(folder), "--out", str(folder / "model.py"), *options])


def test_it_writes_a_model_that_has_learnt_and_names_its_terms(folder, capsys):
    (folder / "SOURCE.md").write_text("# Ours\nLicence: privé\n", encoding="utf-8")
    assert train(folder, "--check", str(folder)) == 0
    assert "12 of 12 people" in capsys.readouterr().out
    assert "# Licence: priv" in (folder / "model.py").read_text()
    model = PressureModel(runpy.run_path(str(folder / "model.py"))["MODEL"])
    for n in (2, 9):
        pressure = Pressure(Profile(), model=model)
        pressure.update(pulse_wave(echo=n / 25), 70)
        assert pressure.sbp_mmhg == pytest.approx(100 + 5 * n, abs=6)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("subjects.csv", None, "subjects.csv: No such file"),
        ("subjects.csv", "name,age\n", "no column recording"),
        ("subjects.csv", HEADER, "no reference row"),
        ("subjects.csv", HEADER + "r0,p0\n", "needs at least 10"),
        ("subjects.csv", HEADER + "r0,\n", "lacks its recording or subject"),
        ("subjects.csv", HEADER + "r0,p0\nr0,p1\n", "r0 is listed twice"),
        ("subjects.csv", HEADER + "r0,p0,old\n", "age is 'old'"),
        ("subjects.csv", HEADER + "r0,p0,40,1\n", "F or M"),
        ("subjects.csv", HEADER + "r0,p0,40,F,1.7\n", "height_cm of r0 is 1.7"),
        ("r0.ref.csv", None, "r0.ref.csv: No such file"),
        ("r0.ref.csv", REFERENCE + "4,16,10.6\n", "no pressure in mmHg"),
        ("r0.ref.csv", REFERENCE + "4,80,120\n", "no pressure in mmHg"),
        ("r0.ref.csv", REFERENCE + "4000,120,80\n", "outside the recording"),
        ("r0.csv", None, "r0.csv"),
        ("r0.csv", "", "r0.csv"),
        ("r0.csv", "ppg\n1\n2\n3\n", "no time column"),
        ("r0.csv", "t_s,ppg\n0,1\n0.04,2\n0.02,3\n", "out of order"),
        ("r0.csv", "t_s,ppg\n0,1\n0.02,2\n9,3\n", "hole in time"),
    ],
)
def test_a_bad_folder_gets_one_line_and_keeps_the_old_model(folder, capsys, name, text, message):
    (folder / "model.py").write_text("old")
    if text is None:
        (folder / name).unlink()
    else:
        (folder / name).write_text(text)
    assert train(folder) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert (folder / "model.py").read_text() == "old"


def test_a_missing_folder_is_named(tmp_path, capsys):
    assert train(tmp_path / "absent") == 2
    assert "absent: not a folder" in capsys.readouterr().err


def test_an_unwritable_model_file_is_named(folder, capsys):
    assert train(folder, "--out", str(folder / "absent" / "model.py")) == 2
    assert "name a writable file" in capsys.readouterr().err
