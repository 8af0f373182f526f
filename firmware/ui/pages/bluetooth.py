"""The radio's state. Holding the button turns it on, and then opens a menu."""

from firmware import heap
from firmware.radio.switch import SWITCH
from firmware.ui.button import LONG
from firmware.ui.fonts import BOLD, TEXT
from firmware.ui.screens import Screen
from firmware.ui.text import Field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.vitals.reading import Reading

_PAIR, _OFF, _FORGET = "Pair a device", "Turn off", "Forget all devices"


def _status() -> "tuple[str, str, str, str]":
    server = SWITCH.server
    if server is None:
        if SWITCH.fault:
            return "! Off, after a fault", "A PC's console says why", "", "Hold to turn on"
        risk = (
            ("", "") if SWITCH.secure else ("Not encrypted: once on,", "anyone near can read it")
        )
        return "Off", risk[0], risk[1], "Hold to turn on"
    pairing, name, connected = server.pairing, server.services.name, server.count_connected()
    headline = "On, %d connected" % connected if connected else "On"
    if pairing is None:
        detail = "! Not encrypted"
    elif pairing.open_s:
        headline, detail = (
            "Pairing for %d:%02d" % divmod(pairing.open_s, 60),
            "Choose it in your app",
        )
    else:
        count = pairing.bonds.count()
        detail = "%s device%s paired" % (count or "No", "s" if count > 1 else "")
    return headline, name, "! Not saved" if SWITCH.fault else detail, "Hold for the menu"


class Page(Screen):
    title = "Bluetooth"
    wave_width = 0
    is_live = False

    def __init__(self) -> None:
        self._menu: list[str] = []  # the choice comes first

    def has_value(self, reading: "Reading") -> bool:
        return True

    def press(self, kind: int) -> bool:
        server, menu = SWITCH.server, self._menu
        if kind != LONG:
            self._menu = menu[1:]
            return bool(menu)
        self._menu = []
        if server is None:
            SWITCH.face.job = heap.borrow("firmware.radio.control").turn_on(SWITCH)
        elif not menu:
            self._menu = [_PAIR, _OFF, _FORGET] if server.pairing else [_OFF]
        elif menu[0] == _PAIR and server.pairing:
            server.pairing.open()
        elif menu[0] == _OFF:
            heap.borrow("firmware.radio.control").turn_off(SWITCH)
        elif menu[0] == _FORGET:
            heap.borrow("firmware.radio.control").forget_devices(SWITCH)
        return True

    def fields(self) -> "list[Field]":
        return [
            Field(0, 15, BOLD, lambda _: self._lines()[0]),
            Field(0, 28, TEXT, lambda _: self._lines()[1]),
            Field(0, 38, TEXT, lambda _: self._lines()[2]),
            Field(0, 54, TEXT, lambda _: self._lines()[3]),
        ]

    def _lines(self) -> "tuple[str, str, str, str]":
        if not self._menu:
            return _status()
        return self._menu[0] + "?", "Hold for yes", "Press for no", ""
