"""The watch as a whole."""

import machine

from firmware.clock import EPOCH_UNIX_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.listener import Listener

PROTOCOL = 1
_WORTH_SAVING_S = 60
_LATEST_S = 2_000_000_000  # the clock's file has 32 bits


def _hello(listener: "Listener", request: "Any") -> "Any":
    """Set the clock. A PC whose own is clearly wrong sets nothing."""
    utc_s = int(request["unix_s"]) - EPOCH_UNIX_S
    if 0 <= utc_s < _LATEST_S:
        clock = listener.clock
        before_s = clock.stamp()[1]
        clock.set(utc_s)
        listener.calibration.refresh()
        if before_s is None or abs(utc_s - before_s) > _WORTH_SAVING_S:
            clock.save()
            try:
                if listener.calibration.stamp:
                    listener.calibration.book().date()
            except OSError:
                pass  # the age stays a lower bound, and other commands must get through
    return {"protocol": PROTOCOL, "clock_set": listener.clock.is_set}


def _restart(listener: "Listener", request: "Any") -> None:
    """The greeting of the next boot is the reply. USB stays connected."""
    listener.clock.save()
    machine.soft_reset()


def _ratio(listener: "Listener", request: "Any") -> "Any":
    """This second's R of red over infrared, or None."""
    return listener.ratio


COMMANDS = {"hello": _hello, "restart": _restart, "ratio": _ratio}
