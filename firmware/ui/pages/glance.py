"""Pulse, SpO2 and the wave, with the pressure once it is calibrated."""

from firmware.ui.fonts import HUGE, LARGE, MARKS, MEDIUM, TEXT
from firmware.ui.screens import (
    Screen,
    is_calibrated,
    is_overdue,
    perfusion,
    pressure,
    signal_bars,
    whole,
)
from firmware.ui.text import CENTRE, RIGHT, Field
from firmware.vitals.reading import OK, Reading


def _oxygen_label(reading: Reading) -> str:
    return "Hold still" if reading.moving and reading.spo2_pct is None else "SpO₂ %"


def _corner_label(reading: Reading) -> str:
    if not is_calibrated(reading):
        return "PI %"
    return "! Recalibrate" if is_overdue(reading) else "mmHg"


class Page(Screen):
    wave_width = 66  # clear of the widest pressure
    beat_mark = (0, 0, MARKS)

    def has_value(self, reading: Reading) -> bool:
        return reading.hr_bpm is not None or (reading.state == OK and reading.spo2_pct is not None)

    def fields(self) -> "list[Field]":
        return [
            Field(13, 0, TEXT, "bpm"),
            Field(69, 0, MARKS, signal_bars, RIGHT),
            Field(35, 11, HUGE, lambda r: whole(r.hr_bpm), CENTRE),
            Field(128, 0, TEXT, _oxygen_label, RIGHT),
            Field(128, 11, LARGE, lambda r: whole(r.spo2_pct), RIGHT),
            Field(128, 41, TEXT, _corner_label, RIGHT),
            Field(
                128, 52, MEDIUM, lambda r: pressure(r) if is_calibrated(r) else perfusion(r), RIGHT
            ),
        ]
