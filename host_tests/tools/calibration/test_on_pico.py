"""The commands against real MicroPython, over the emulated Pico's served console."""

from wristpulse.cli import main
from wristpulse.device.target import find_target
from wristpulse.emulator.flashed import flashed_content
from wristpulse.emulator.pico import Pico
from wristpulse.emulator.server import ConsoleServer
from wristpulse.emulator.watch import EmulatedWatch
from wristpulse.simulator.wearer import SyntheticWearer


def test_a_running_pico_answers(pico_image, capsys):
    target = find_target("pico")
    pico = Pico(pico_image, flashed_content(pico_image, target))
    watch = EmulatedWatch(pico, target.wiring, SyntheticWearer(contact=False))
    watch.run(4)
    with ConsoleServer(pico) as server:
        assert main(["calibrate", "bp", "120/80", "--port", server.url]) == 2
        assert "no clean minute" in capsys.readouterr().err
    assert b"clock.0" in pico.save_flash()
