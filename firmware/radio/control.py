"""Turns the radio on and off, for the boot and for its screen. Unloaded after use."""

from firmware import heap
from firmware.part import Part
from firmware.ui.pages import PAGES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from boards import Board
    from firmware.guarded_face import GuardedFace
    from firmware.radio.switch import Switch
    from firmware.sampling.source import Source
    from firmware.storage.settings import Settings

_FOR_PAIRING = ("firmware.radio.bonds", "firmware.radio.pairing")
_WHILE_ON = (
    "firmware.radio.record",
    "firmware.radio.standard",
    "firmware.radio.services",
    "firmware.radio.bonds",
    "firmware.radio.pairing",
    "firmware.radio.server",
)


def build(settings: "Settings", board: "Board", source: "Source", face: "GuardedFace") -> Part:
    if not board.bluetooth:
        absent = Part()
        absent.fault = "this board has no Bluetooth; run: wristpulse set bluetooth off"
        return absent
    from firmware.radio.switch import SWITCH

    SWITCH.face, SWITCH.source, SWITCH.model = face, source, board.title
    SWITCH.secure = board.chip.startswith("esp32")
    SWITCH.with_pressure = settings.get("bluetooth_pressure") == "on"
    PAGES.append("bluetooth")
    if settings.get("bluetooth") == "on":
        _start(SWITCH)  # before sampling begins, as it is slow
    return SWITCH


def turn_on(switch: "Switch") -> "Iterator[None]":
    """Yields before each slow step."""
    try:
        for module in _WHILE_ON:
            if switch.secure or module not in _FOR_PAIRING:
                yield
                __import__(module)
    except (ImportError, MemoryError):
        pass  # `_start` meets it again, and reports it
    yield
    switch.source.sampler.drain()
    _start(switch)
    if switch.server:
        pairing = switch.server.pairing
        if pairing and not pairing.bonds.count():
            pairing.open()
        yield
        __import__("firmware.storage.settings")
        yield
        __import__("firmware.storage.setting_rules")
        yield
        _remember(switch, "on")


def turn_off(switch: "Switch") -> None:
    switch.source.sampler.drain()
    switch.close()
    switch.fault, heap.may_lock = None, True
    heap.forget(*_WHILE_ON)
    _remember(switch, "off")


def forget_devices(switch: "Switch") -> None:
    """The stack restarts, which ends every link and empties its own lists."""
    assert switch.server and switch.server.pairing
    bonds = switch.server.pairing.bonds
    switch.close()
    switch.source.sampler.drain()
    try:
        bonds.forget()
    except OSError:
        switch.fault = "the flash is full or failing, so no Bluetooth device was forgotten"
        return
    _start(switch)


def _start(switch: "Switch") -> None:
    """An ESP32 that cannot pair stays off, and never sends in the clear."""
    heap.may_lock = False
    try:
        from firmware.radio.server import Server

        switch.server = Server(switch)
        switch.keeps_awake, switch.fault = True, None
    except (ImportError, MemoryError, OSError, ValueError) as error:
        heap.forget(*_WHILE_ON)
        heap.may_lock = True
        switch.fault = "Bluetooth did not start (%r); run: wristpulse flash" % error


def _remember(switch: "Switch", position: str) -> None:
    try:
        settings = heap.borrow("firmware.storage.settings").Settings()
        switch.source.sampler.drain()
        settings.update(bluetooth=position)
    except (OSError, ValueError):
        switch.fault = "Bluetooth is %s only until a restart; run: wristpulse doctor" % position
    finally:
        heap.forget("firmware.storage.setting_rules")
