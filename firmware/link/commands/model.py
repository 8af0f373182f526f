"""The pressure model. Changes take effect at the next boot."""

from binascii import a2b_base64

from firmware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.listener import Listener

_file = heap.borrow("firmware.storage.model_file")


def _show(listener: "Listener", request: "Any") -> "Any":
    keeper = listener.calibration
    return {"bytes": len(keeper.profile.pressure_model or b""), "problem": keeper.pressure.refusal}


def _append(listener: "Listener", request: "Any") -> None:
    _file.append(request["at"], a2b_base64(request["data"]))


COMMANDS = {
    "show": _show,
    "append": _append,
    "install": lambda listener, request: _file.install(),
    "remove": lambda listener, request: _file.remove(),
}
