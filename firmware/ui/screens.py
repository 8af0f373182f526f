"""The screens. To add one, subclass Screen and list it in SCREENS."""

from firmware.ui.fonts import BOLD, HEART, HUGE, LARGE, MARKS, MEDIUM, TEXT
from firmware.ui.text import CENTRE, RIGHT, Field, Font
from firmware.vitals.reading import OK, Reading


def whole(value: "float | None") -> str:
    return "--" if value is None else str(int(value + 0.5))


def signal_bars(reading: Reading) -> str:
    """The letter in MARKS for the quality: no bars at 0, four above 75."""
    return "01234"[min((reading.quality + 24) // 25, 4)]


def _perfusion(reading: Reading) -> str:
    percent = reading.perfusion_pct
    if percent is None or percent >= 9.95:
        return whole(percent)
    return ("%.2f" if percent < 0.995 else "%.1f") % percent


def _pressure(reading: Reading) -> str:
    return whole(reading.sbp_mmhg) + "/" + whole(reading.dbp_mmhg)


def _calibrated(reading: Reading) -> bool:
    return reading.bp_basis == "calibrated" and reading.sbp_mmhg is not None


def _pressure_source(reading: Reading) -> str:
    return "mmHg, estimated" if _calibrated(reading) else "mmHg, population estimate"


class Screen:
    title = ""  # with a title come the page dots and the signal bars
    wave_width = 128  # of the live wave in rows 48-63; 0 for none
    beat_mark: "tuple[int, int, Font] | None" = None  # x, y and a font with "H" and "h"

    def has_value(self, reading: Reading) -> bool:
        """False puts the reason for having none in place of `fields`."""
        raise NotImplementedError

    def fields(self) -> "list[Field]":
        """Called on entering, so that only the screen in view takes memory."""
        raise NotImplementedError


class Glance(Screen):
    wave_width = 66  # clear of the widest pressure
    beat_mark = (0, 0, MARKS)

    def has_value(self, reading: Reading) -> bool:
        return reading.hr_bpm is not None or (reading.state == OK and reading.spo2_pct is not None)

    def fields(self) -> "list[Field]":
        return [
            Field(13, 0, TEXT, "bpm"),
            Field(69, 0, MARKS, signal_bars, RIGHT),
            Field(35, 11, HUGE, lambda r: whole(r.hr_bpm), CENTRE),
            Field(128, 0, TEXT, "SpO₂ %", RIGHT),
            Field(128, 11, LARGE, lambda r: whole(r.spo2_pct), RIGHT),
            Field(128, 41, TEXT, lambda r: "mmHg" if _calibrated(r) else "PI %", RIGHT),
            Field(
                128, 52, MEDIUM, lambda r: _pressure(r) if _calibrated(r) else _perfusion(r), RIGHT
            ),
        ]


class Pulse(Screen):
    title = "Pulse"
    beat_mark = (94, 16, HEART)

    def has_value(self, reading: Reading) -> bool:
        return reading.hr_bpm is not None

    def fields(self) -> "list[Field]":
        return [
            Field(85, 11, HUGE, lambda r: whole(r.hr_bpm), RIGHT),
            Field(92, 37, BOLD, "bpm"),
        ]


class Oxygen(Screen):
    title = "SpO₂"
    beat_mark = (34, 0, MARKS)

    def has_value(self, reading: Reading) -> bool:
        return reading.spo2_pct is not None

    def fields(self) -> "list[Field]":
        return [
            Field(64, 11, HUGE, lambda r: whole(r.spo2_pct), RIGHT),
            Field(68, 33, MEDIUM, "%"),
            Field(128, 21, TEXT, "PI %", RIGHT),
            Field(128, 33, MEDIUM, _perfusion, RIGHT),
        ]


class Pressure(Screen):
    title = "Pressure"
    wave_width = 0

    def has_value(self, reading: Reading) -> bool:
        return reading.sbp_mmhg is not None and reading.dbp_mmhg is not None

    def fields(self) -> "list[Field]":
        return [
            Field(64, 13, LARGE, _pressure, CENTRE),
            Field(64, 41, TEXT, _pressure_source, CENTRE),
            Field(
                64,
                54,
                BOLD,
                lambda r: "Calibrated" if _calibrated(r) else "! Uncalibrated",
                CENTRE,
            ),
        ]


SCREENS = (Glance(), Pulse(), Oxygen(), Pressure())
