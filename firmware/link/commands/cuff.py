"""The cuff calibration. Each command answers with its state."""

from firmware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.listener import Listener
    from firmware.storage.cuff_book import CuffBook

_book = heap.borrow("firmware.storage.cuff_book")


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
    return _state(listener, _book.CuffBook(listener.calibration))


def _add(listener: "Listener", request: "Any") -> "Any":
    book = _book.CuffBook(listener.calibration)
    book.add(request["mmhg"])
    return _state(listener, book)


def _clear(listener: "Listener", request: "Any") -> "Any":
    book = _book.CuffBook(listener.calibration)
    book.clear()
    return _state(listener, book)


COMMANDS = {"show": _show, "add": _add, "clear": _clear}
