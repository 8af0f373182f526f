"""Oxygen saturation and the perfusion index."""

from firmware.ui.fonts import HUGE, MARKS, MEDIUM, TEXT
from firmware.ui.screens import Screen, perfusion, whole
from firmware.ui.text import RIGHT, Field
from firmware.vitals.reading import Reading


class Page(Screen):
    title = "SpO₂"
    beat_mark = (34, 0, MARKS)

    def has_value(self, reading: Reading) -> bool:
        return reading.spo2_pct is not None

    def fields(self) -> "list[Field]":
        return [
            Field(64, 11, HUGE, lambda r: whole(r.spo2_pct), RIGHT),
            Field(68, 33, MEDIUM, "%"),
            Field(128, 21, TEXT, "PI %", RIGHT),
            Field(128, 33, MEDIUM, perfusion, RIGHT),
        ]
