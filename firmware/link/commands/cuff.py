"""The cuff calibration. Each command answers with its state."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.listener import Listener
    from firmware.storage.cuff_book import CuffBook


def _state(listener: "Listener", book: "CuffBook") -> "Any":
    keeper = listener.calibration
    calibration = keeper.pressure.calibration
    return {
        "readings": [(e.cuff_mmhg, listener.clock.age(e.stamp), e.weight) for e in book.entries],
        "mean_mmhg": calibration.cuff_mmhg if calibration else None,
        "waiting_mmhg": keeper.profile.cuff_mmhg,
        "minute_age_s": book.minute_age_s(),
        "can_pair": not book.minute_problem(),
        "clean_s": keeper.clean_s,
        "fault": keeper.fault,
    }


def _show(listener: "Listener", request: "Any") -> "Any":
    return _state(listener, listener.calibration.book())


def _add(listener: "Listener", request: "Any") -> "Any":
    book = listener.calibration.book()
    book.add(request["mmhg"])
    return _state(listener, book)


def _clear(listener: "Listener", request: "Any") -> "Any":
    book = listener.calibration.book()
    book.clear()
    return _state(listener, book)


COMMANDS = {"show": _show, "add": _add, "clear": _clear}
