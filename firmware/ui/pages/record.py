"""Offers a recording, or shows how long it has run. As a pop-up, it says why none began."""

from firmware.ui import notice
from firmware.ui.fonts import BOLD, PICTURES, TEXT
from firmware.ui.screens import Screen
from firmware.ui.text import Field
from firmware.vitals.reading import Reading


def _headline(reading: Reading) -> str:
    seconds = reading.recorded_s
    return "Not recording" if seconds is None else "On for %d:%02d" % divmod(seconds, 60)


class Page(Screen):
    title = "Record"
    wave_width = 0
    patience_s = 10

    def __init__(self, refusal: str = "") -> None:
        self._refusal = refusal

    def has_value(self, reading: Reading) -> bool:
        return True

    def fields(self) -> "list[Field]":
        if self._refusal:
            return notice.lay_out("!", self._refusal, "On a PC, run", "wristpulse record")
        return [
            Field(1, 17, PICTURES, "h"),
            Field(33, 15, BOLD, _headline),
            Field(33, 27, TEXT, "Hold the button"),
            Field(33, 37, TEXT, lambda r: "to start" if r.recorded_s is None else "to stop"),
        ]
