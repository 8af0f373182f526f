"""Offers the five-minute spot check."""

from firmware.ui import notice
from firmware.ui.fonts import TEXT
from firmware.ui.screens import Screen
from firmware.ui.text import CENTRE, Field
from firmware.vitals.reading import Reading


class Page(Screen):
    title = "Spot check"
    wave_width = 0

    def has_value(self, reading: Reading) -> bool:
        return True

    def fields(self) -> "list[Field]":
        return notice.lay_out("t", "Hold the button", "then sit still", "for 5 minutes") + [
            Field(64, 54, TEXT, "Quick: hold on Pulse screen", CENTRE)
        ]
