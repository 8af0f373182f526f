import pytest

import boards
from wristpulse.cli import main
from wristpulse.device.image_file import check_image
from wristpulse.device.install import install
from wristpulse.device.target import find_target
from wristpulse.emulator.flashed import flashed_content
from wristpulse.emulator.pico import Pico
from wristpulse.emulator.port import Scripts, connect
from wristpulse.emulator.server import ConsoleServer
from wristpulse.emulator.watch import EmulatedWatch
from wristpulse.errors import UserError
from wristpulse.simulator.wearer import SyntheticWearer

OPEN_BUS = "from machine import I2C, Pin\ni2c = I2C(0, sda=Pin(4), scl=Pin(5), freq=400_000)"


def wired(pico):
    return EmulatedWatch(pico, boards.load("pico"), SyntheticWearer(pulse_bpm=72, spo2_pct=97))


def test_a_file_that_is_no_image_is_refused(tmp_path):
    with pytest.raises(UserError, match="cannot read"):
        Pico(tmp_path / "page.uf2")
    (tmp_path / "page.uf2").write_text("<html>")
    with pytest.raises(UserError, match="is not a UF2 image"):
        Pico(tmp_path / "page.uf2")


def test_scripts_give_their_output_and_cost(pico_image):
    scripts = Scripts(Pico(pico_image))
    assert scripts.run("import time; print(6 * 7)").output == "42\n"
    short, long = (scripts.run(f"for i in range({n}): pass").cycles for n in (1000, 2000))
    assert 200 < (long - short) / 1000 < 2000
    asleep = scripts.run("time.sleep(1)")
    assert asleep.elapsed_s == pytest.approx(1, abs=0.01)
    assert asleep.cycles < 0.02 * 125e6
    with pytest.raises(UserError, match="ZeroDivisionError"):
        scripts.run("1 / 0")
    with pytest.raises(UserError, match="still ran"):
        scripts.run("time.sleep(9)", limit_s=0.1)
    assert scripts.run("print(1)").output == "1\n"


def test_the_chips_answer_and_the_bus_takes_time(pico_image):
    watch = wired(Pico(pico_image))
    scripts = Scripts(watch.pico)
    scripts.run(OPEN_BUS)
    with pytest.raises(UserError, match="EIO"):
        scripts.run("i2c.readfrom_mem(0x20, 0, 1)")
    assert scripts.run("print(i2c.readfrom_mem(0x57, 0xFF, 1)[0])").output == "21\n"
    frame = scripts.run("i2c.writeto(0x3C, b'@' + bytes(1024))")
    assert frame.bus_s == pytest.approx(1026 * 9 / 400_000, rel=0.02)


def test_the_interrupt_and_the_button_reach_their_pins(pico_image):
    watch = wired(Pico(pico_image))
    scripts = Scripts(watch.pico)
    scripts.run(OPEN_BUS)
    levels = "print(Pin(6, Pin.IN, Pin.PULL_UP)(), Pin(7, Pin.IN, Pin.PULL_UP)())"
    assert scripts.run(levels).output == "0 1\n"  # the sensor signals its power-up
    scripts.run("i2c.readfrom_mem(0x57, 0, 1)")
    watch.set_button(True)
    assert scripts.run(levels).output == "1 0\n"


def test_files_outlive_a_reset(pico_image):
    pico = Pico(pico_image)
    connection = Scripts(pico).connection
    connection.write_file("data/kept", bytes(range(256)))
    connection.launch("import machine, time; time.sleep_ms(5); machine.reset()")
    pico.run(1)
    assert Scripts(pico).connection.read_file("data/kept") == bytes(range(256))


def test_a_copy_cut_in_mid_transfer_is_mended(pico_image):
    pico = Pico(pico_image)
    bundle = {"firmware/a.mpy": bytes(range(256)) * 14, "main.py": b"pass"}

    def interrupt(done_bytes, total_bytes):
        pico.usb.send(b"\x05A\x01f.write(_un(b'AAAA")  # the board is left waiting for the rest
        pico.run(0.05)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        install(connect(pico), bundle, interrupt)
    connection = connect(pico)
    install(connection, bundle)
    assert set(connection.list_files()) == {*bundle, "wristpulse.json"}
    assert connection.read_file("firmware/a.mpy") == bundle["firmware/a.mpy"]


def test_real_images_are_told_apart(pico_image, stock_pico_image):
    check_image(pico_image, find_target("pico"))
    with pytest.raises(UserError, match="has no ulab"):
        check_image(stock_pico_image, find_target("pico"))


def test_viper_unpacks_the_fifo_as_its_plain_twin_does(pico_image):
    content = flashed_content(pico_image, find_target("pico"), files={"main.py": b""})
    script = """
import random
from array import array
from drivers.max30102 import unpack, unpack_plain
random.seed(1)
fifo = bytearray([255] * 9 + [0] * 9 + [random.getrandbits(8) for _ in range(270)])
for channels in 2, 3:
    for samples in 0, 1, 17, 32:
        fast, plain = array("I", [7] * 150), array("I", [7] * 150)
        unpack(fifo, fast, samples % 3, samples, channels)
        unpack_plain(fifo, plain, samples % 3, samples, channels)
        assert fast == plain
print(unpack is unpack_plain, fast[2], fast[3])
"""
    assert Scripts(Pico(pico_image, content)).run(script).output == "False 262143 0\n"


def test_flash_names_the_image_that_a_stock_pico_needs(stock_pico_image, capsys):
    with ConsoleServer(Pico(stock_pico_image)) as server:
        assert main(["flash", "--board", "pico", "--port", server.url]) == 2
    said = capsys.readouterr().err
    assert "has no ulab" in said
    assert "wristpulse flash --board pico --image RPI_PICO.uf2" in said
