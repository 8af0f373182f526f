"""Beats a minute."""

from firmware.ui.fonts import BOLD, HEART, HUGE
from firmware.ui.screens import Screen, whole
from firmware.ui.text import RIGHT, Field
from firmware.vitals.reading import Reading


class Page(Screen):
    title = "Pulse"
    beat_mark = (94, 16, HEART)

    def has_value(self, reading: Reading) -> bool:
        return reading.hr_bpm is not None

    def fields(self) -> "list[Field]":
        return [
            Field(85, 11, HUGE, lambda r: whole(r.hr_bpm), RIGHT),
            Field(92, 37, BOLD, "bpm"),
        ]
