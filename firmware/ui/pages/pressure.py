"""Blood pressure, and what the estimate rests on."""

from firmware.ui.fonts import BOLD, LARGE, TEXT
from firmware.ui.screens import Screen, is_calibrated, pressure
from firmware.ui.text import CENTRE, Field
from firmware.vitals.reading import Reading


def _pressure_source(reading: Reading) -> str:
    return "mmHg, estimated" if is_calibrated(reading) else "mmHg, population estimate"


class Page(Screen):
    title = "Pressure"
    wave_width = 0

    def has_value(self, reading: Reading) -> bool:
        return reading.sbp_mmhg is not None and reading.dbp_mmhg is not None

    def fields(self) -> "list[Field]":
        return [
            Field(64, 13, LARGE, pressure, CENTRE),
            Field(64, 41, TEXT, _pressure_source, CENTRE),
            Field(
                64,
                54,
                BOLD,
                lambda r: "Calibrated" if is_calibrated(r) else "! Uncalibrated",
                CENTRE,
            ),
        ]
