"""The settings. Changes take effect at the next boot."""

from firmware import heap
from firmware.storage.setting_rules import RULES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.listener import Listener

_settings = heap.borrow("firmware.storage.settings")


def _list(listener: "Listener", request: "Any") -> "Any":
    settings = _settings.Settings()
    return {name: settings.get(name) for name in RULES}


def _update(listener: "Listener", request: "Any") -> None:
    _settings.Settings().update(**request["values"])


COMMANDS = {"list": _list, "update": _update}
