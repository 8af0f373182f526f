"""Starts, feeds and ends the spot check, whether or not the screen is lit."""

from micropython import const

from firmware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.ui.check import Progress
    from firmware.ui.screens import Screen
    from firmware.vitals.reading import Reading
    from firmware.vitals.spot_check import SpotCheck

_RESULT_SHOWN_S = const(600)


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

    def begin(self, quick: bool) -> None:
        from firmware.ui.check import Progress

        heap.forget("firmware.ui.check", "firmware.vitals.spot_check")  # they go with the screen
        self.screen = self.running = Progress(quick)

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
