"""Builds the watch from the board's description and the wearer's settings."""

from machine import I2C, Pin, Timer

import boards
from drivers.max30102 import MAX30102
from drivers.ssd1306 import SSD1306
from firmware.guarded_face import GuardedFace
from firmware.link.console import Console
from firmware.sampling.sampler import Sampler
from firmware.sampling.source import Source
from firmware.storage.calibration import CalibrationStore
from firmware.storage.settings import Settings
from firmware.ui.button import Button
from firmware.vitals.pipeline import Pipeline
from firmware.watch import Watch

_BOARD_FILE = "board.txt"
_I2C_HZ = 400_000


def build_watch() -> Watch:
    name, board = _load_board()
    settings = Settings()
    calibrations = CalibrationStore(settings.get("cuff_mmhg"))
    i2c = I2C(board.i2c_bus, sda=Pin(board.sda_pin), scl=Pin(board.scl_pin), freq=_I2C_HZ)

    swap_red_ir = settings.get("swap_red_ir")
    sensor = MAX30102(
        i2c, board.green_led, board.swap_red_ir if swap_red_ir is None else swap_red_ir
    )
    interrupt = None if board.interrupt_pin is None else _input(board.interrupt_pin)
    # The ESP32 has only numbered timers, the RP2 chips only virtual ones.
    timer = Timer(0 if board.chip.startswith("esp32") else -1)

    def open_display() -> SSD1306:
        return SSD1306(i2c, board.display_address, board.display == "sh1106")

    return Watch(
        name,
        Source(Sampler(sensor, interrupt, timer), sensor.channels),
        Pipeline(sensor.channels, settings.profile(), calibration=calibrations.stored),
        calibrations,
        GuardedFace(open_display, settings.get("screen") == "on"),
        Button(_input(board.button_pin)),
        Console(),
    )


def _input(number: int) -> Pin:
    return Pin(number, Pin.IN, Pin.PULL_UP)


def _load_board() -> tuple[str, boards.Board]:
    try:
        with open(_BOARD_FILE) as file:
            name = file.read().strip()
        return name, boards.load(name)
    except (OSError, ImportError, AttributeError):
        raise RuntimeError(_BOARD_FILE + " names no board; run: wristpulse flash --board NAME")
