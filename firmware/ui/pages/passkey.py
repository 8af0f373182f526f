"""The code to type on a phone or PC, and then how the pairing ended."""

from firmware.ui import notice
from firmware.ui.fonts import BOLD, LARGE, TEXT
from firmware.ui.screens import Screen
from firmware.ui.text import CENTRE, Field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.reading import Reading

_OUTCOME_S = 5


class Page(Screen):
    title = "Bluetooth"
    wave_width = 0
    is_live = False

    def __init__(self, passkey: int | None, paired: bool = False) -> None:
        self._passkey = passkey
        self._paired = paired
        self.patience_s = _OUTCOME_S if passkey is None else 0

    def has_value(self, reading: "Reading") -> bool:
        return True

    def fields(self) -> "list[Field]":
        if self._passkey is not None:
            return [
                Field(64, 15, LARGE, "%06d" % self._passkey, CENTRE),
                Field(64, 44, BOLD, "Type this code", CENTRE),
                Field(64, 54, TEXT, "on your phone or PC", CENTRE),
            ]
        if self._paired:
            return notice.lay_out("h", "Paired", "It now gets", "your readings")
        return notice.lay_out("!", "Not paired", "Wrong code, or", "none in time")
