"""An alert, with the value that raised it. It stays until a press, however that has changed."""

from firmware.ui.fonts import BOLD, LARGE, PICTURES, TEXT
from firmware.ui.screens import Screen, whole
from firmware.ui.text import CENTRE, RIGHT, Field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.alert_judge import Limit
    from firmware.vitals.reading import Reading


class Page(Screen):
    wave_width = 0
    is_live = False

    def __init__(self, limit: "Limit", value: float) -> None:
        vital, self._limit, side = limit.vital, limit.level, limit.side
        self._value = value
        self._unit = "%" if vital == "spo2_pct" else "bpm"
        what = "SpO₂" if vital == "spo2_pct" else "pulse at rest"
        self.title = "Alert: %s %s" % ("high" if side > 0 else "low", what)

    def has_value(self, reading: "Reading") -> bool:
        return True

    def fields(self) -> "list[Field]":
        return [
            Field(4, 14, PICTURES, "!"),
            Field(90, 15, LARGE, whole(self._value), RIGHT),
            Field(95, 30, BOLD, self._unit),
            Field(64, 43, TEXT, "at the alert. Limit: %g" % self._limit, CENTRE),
            Field(64, 54, BOLD, "Press to dismiss", CENTRE),
        ]
