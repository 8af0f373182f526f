import pytest

from firmware.storage import safe_file
from firmware.storage.calibration import PATH, CalibrationStore
from firmware.vitals.pressure_calibration import Calibration
from firmware.vitals.pulse_shape import feature_count

CUFF = (120, 80)


@pytest.fixture(autouse=True)
def flash(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def calibration(level):
    return Calibration(CUFF, [level] * feature_count(2), (100, 200))


def wear(store, latest, seconds):
    for _ in range(seconds):
        store.note(latest)


def test_a_cuff_reading_costs_two_writes_and_a_restart_none(monkeypatch):
    writes, write = [], safe_file.write
    monkeypatch.setattr(safe_file, "write", lambda *args: writes.append(write(*args)))
    store = CalibrationStore(CUFF)
    wear(store, None, 60)
    for level in range(6):
        latest = calibration(level)
        wear(store, latest, 5)
        assert CalibrationStore(CUFF).stored.shape[0] == 0
    wear(store, latest, 3600)
    store = CalibrationStore(CUFF)
    wear(store, store.stored, 60)
    assert (store.stored.shape[0], len(writes)) == (5, 2)


@pytest.mark.parametrize("other", [None, (135, 85)])
def test_a_removed_or_changed_cuff_reading_ends_the_calibration(other):
    CalibrationStore(CUFF).note(calibration(1))
    assert CalibrationStore(other).stored is None
    assert CalibrationStore(CUFF).stored is None


@pytest.mark.parametrize("content", [b"", b"{", b"[1]", b"\xff\xfe", b'{"version": 99}'])
def test_a_damaged_file_is_no_calibration(content):
    safe_file.write(PATH, content)
    assert CalibrationStore(CUFF).stored is None


def test_a_failed_write_is_told_and_tried_again_much_later(tmp_path):
    (tmp_path / "data").write_text("in the way")
    store, latest = CalibrationStore(CUFF), calibration(1)
    store.note(calibration(0))
    assert "flash" in store.fault
    (tmp_path / "data").unlink()
    wear(store, latest, 300)
    assert store.stored is None
    wear(store, latest, 400)
    assert (store.fault, CalibrationStore(CUFF).stored.shape[0]) == (None, 1)
