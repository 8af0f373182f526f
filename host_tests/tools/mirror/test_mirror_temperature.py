import json

import pytest

from wristpulse.device.channel import Channel
from wristpulse.device.connection import Connection
from wristpulse.errors import UserError
from wristpulse.mirror import temperature
from wristpulse.mirror.temperature import Sighting
from wristpulse.simulator.board import SimulatedBoard
from wristpulse.simulator.bus import Bus
from wristpulse.simulator.chips.mlx90614 import MLX90614Model
from wristpulse.simulator.port import connect
from wristpulse.simulator.wearer import SyntheticWearer


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.setattr(temperature, "calibration_path", lambda: tmp_path / "stored.json")
    return tmp_path / "stored.json"


def seen(face_c, room_c, distance_cm):
    share = 9**2 / (9**2 + distance_cm**2)
    radiance = share * (face_c + 273.15) ** 4 + (1 - share) * (room_c + 273.15) ** 4
    return Sighting(radiance**0.25 - 273.15, room_c, 10 / distance_cm)


def test_one_calibration_holds_at_other_distances_and_in_other_rooms():
    k = temperature.calibrate([seen(34, 21, 18)], 34)
    assert temperature.surface_c(seen(36, 17, 25), k) == pytest.approx(36)
    assert temperature.surface_c(seen(36, 17, 60), k) is None
    assert temperature.surface_c(seen(60, 17, 25), k) is None


@pytest.mark.parametrize("sighting", [seen(34, 33, 18), seen(34, 21, 90), seen(40, 21, 1)])
def test_a_calibration_that_says_nothing_is_refused(sighting):
    with pytest.raises(UserError):
        temperature.calibrate([sighting], 34)


@pytest.mark.parametrize("text", ["", "[]", '{"version": 2, "k": 1}', '{"version": 1, "k": NaN}'])
def test_a_damaged_calibration_names_the_mend(stored, text):
    stored.write_text(text)
    with pytest.raises(UserError, match="--calibrate-temperature"):
        temperature.load()


def test_calibrating_and_reading_a_simulated_board(run, short_video, monkeypatch):
    live = ["mirror", short_video, "--live", "--port", "simulated", "--no-open", "--http-port", 0]
    assert "not calibrated" in run(*live, "--temperature", code=2).err
    with SimulatedBoard(SyntheticWearer()) as board:
        board.bus.others[2, 3] = Bus()
        MLX90614Model(board.bus.others[2, 3], 25.0, 21.0)
        monkeypatch.setattr(Connection, "open", lambda port: connect(board))
        assert "no thermometer" in run(*live, "--calibrate-temperature", 34, code=2).err
        channel = Channel(connect(board))
        channel.ask("settings.update", values={"thermometer_pins": (2, 3)})
        channel.restart()
        board.run(3)
        run(*live, "--calibrate-temperature", 34)
        said = run(*live, "--temperature", "--seconds", 2.5, "--format", "jsonl")
    assert json.loads(said.out.splitlines()[0])["skin_c"] == pytest.approx(34, abs=0.3)
