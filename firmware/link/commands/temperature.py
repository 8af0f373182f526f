"""The infrared thermometer, whatever it is pointed at."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.listener import Listener


def _read(listener: "Listener", request: "Any") -> "Any":
    if listener.thermometer is None:
        raise ValueError("it has no thermometer; wire an MLX90614 and set thermometer_pins")
    object_c, ambient_c = listener.thermometer.read()
    return {"object_c": round(object_c, 2), "ambient_c": round(ambient_c, 2)}


COMMANDS = {"read": _read}
