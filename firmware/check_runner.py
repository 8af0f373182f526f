"""Starts, feeds and ends the spot check, whether or not the screen is lit."""

import sys

from micropython import const

from firmware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.check import Progress
    from firmware.ui.screens import Screen
    from firmware.vitals.reading import Reading
    from firmware.vitals.spot_check import SpotCheck

_RESULT_SHOWN_S = const(600)
_METHOD = "firmware.vitals.spot_check"


class CheckRunner:
    """screen: the progress or the result, which covers the other screens; or None.

    running: the progress, until the check is done.
    unreported: a finished check, until the console has taken it.
    """

    def __init__(self) -> None:
        self.screen: Screen | None = None
        self.running: Progress | None = None
        self.unreported: SpotCheck | None = None
        self._shown_s = 0
        self._quick: bool | None = None  # of a check that is still to be loaded

    def begin(self, quick: bool) -> None:
        """Then call `load` until it is False."""
        self._quick = quick

    def load(self) -> bool:
        """Import one module of a check that has begun; both at once would be a long stall."""
        quick, self._quick = self._quick, None
        if quick is None:
            return False
        if _METHOD in sys.modules:
            self.screen = self.running = heap.borrow("firmware.ui.check").Progress(quick)
            heap.forget(_METHOD)  # it goes with the screen
        else:
            __import__(_METHOD)
            self._quick = quick
        return True

    def end(self) -> None:
        self.screen = self.running = None

    def add(self, reading: "Reading") -> bool:
        """True at the second in which the check is done."""
        running = self.running
        if running:
            running.check.add(reading)
            if running.check.done:
                self.screen, self.running = running.outcome(), None
                self.unreported, self._shown_s = running.check, 0
                return True
        elif self.screen:
            self._shown_s += 1
            if self._shown_s >= _RESULT_SHOWN_S:
                self.end()
        return False
