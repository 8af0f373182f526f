"""The face as a part: it outlasts a missing display or a failing screen, and may stay dark."""

import time

from micropython import const

from firmware.part import IDLE_MS, Part
from firmware.ui import notice
from firmware.ui.face import Face
from firmware.ui.screens import SCREENS
from firmware.vitals.reading import GAP, OK, SENSOR_FAULT, Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from drivers.ssd1306 import SSD1306
    from firmware.error_log import ErrorLog
    from firmware.sampling.source import Source

_RETRY_MS = const(1000)
_SCREEN_RETRY_MS = const(5000)
_LIT_MS = const(15_000)
_FRESH_MS = const(1500)


class GuardedFace(Part):
    """After any break the face is built anew, so that nothing old is left on the panel.

    present: the display answered when it was last spoken to.
    """

    name = "screen"

    def __init__(
        self,
        open_display: "Callable[[], SSD1306]",
        source: "Source",
        errors: "ErrorLog",
        always_on: bool = True,
    ) -> None:
        self.present = False
        self._open_display = open_display
        self._source = source
        self._errors = errors
        self._always_on = self._lit = always_on
        self._display: SSD1306 | None = None
        self._face: Face | None = None
        self._reading: Reading | None = None
        self._page = 0
        self._retry_ms = self._dark_ms = self._read_ms = time.ticks_ms()

    def start(self) -> None:
        self._connect(time.ticks_ms())

    def show(self, reading: Reading) -> None:
        self._reading, self._read_ms = reading, time.ticks_ms()
        if self._face is not None:
            self._face.show(self._explained(reading))

    def press(self, kind: int) -> None:
        now_ms = self._retry_ms = time.ticks_ms()
        self._dark_ms = time.ticks_add(now_ms, _LIT_MS)
        if self._lit:
            self._page = (self._page + 1) % len(SCREENS)
            if self._face is not None:
                self._face.press()
        self._lit = True

    def tick(self, now_ms: int) -> int:
        if not self._always_on:
            if self._lit and time.ticks_diff(self._dark_ms, now_ms) <= 0:
                self.close()
            if not self._lit:
                return IDLE_MS
        try:
            if self._face is not None:
                return self._face.tick(now_ms)
            return self._recover(now_ms)
        except OSError:
            self.present = False
            self._face = None
            self._retry_ms = now_ms
        except Exception as error:
            self._errors.note("screen %d" % (self._page + 1), error)
            if self._face is None:  # not even the notice can be shown
                self._darken()
                return _RETRY_MS
            self._face = None
            self._retry_ms = time.ticks_add(now_ms, _SCREEN_RETRY_MS)
            self._draw_failure()
        return 0

    def close(self) -> None:
        self._face = None
        self._lit = False
        self._darken()

    def _darken(self) -> None:
        """The panel would otherwise show the last reading for ever."""
        try:
            if self._display is not None:
                self._display.power(False)
        except OSError:
            self.present = False

    def _recover(self, now_ms: int) -> int:
        wait_ms = time.ticks_diff(self._retry_ms, now_ms)
        if wait_ms <= 0:
            self._connect(now_ms)
        elif self.present and self._display is not None and self._display.pending:
            self._display.flush()
        else:
            return wait_ms
        return 0

    def _connect(self, now_ms: int) -> None:
        self._retry_ms = time.ticks_add(now_ms, _RETRY_MS)
        try:
            if self._display is None:
                self._display = self._open_display()
            else:
                self._display.init()  # it may have lost power; dark until all is redrawn
            self._display.power(self._lit)
        except OSError:
            self.present = False
            return
        self.present = True
        if self._lit:
            face = Face(self._display)
            for _ in range(self._page):
                face.press()
            if self._reading and time.ticks_diff(now_ms, self._read_ms) < _FRESH_MS:
                face.show(self._explained(self._reading))
            self._face = face

    def _draw_failure(self) -> None:
        display = self._display
        if display is not None:
            display.fill(0)  # first, so that the numbers go even if the words fail
            display.mark(0, 0, 128, 64)
            for field in notice.fields(notice.SCREEN_FAILED):
                field.update(display, Reading(0, notice.SCREEN_FAILED))

    def _explained(self, reading: Reading) -> Reading:
        """The reading, with a more exact reason for its missing values where one is known."""
        if reading.state == SENSOR_FAULT:
            return Reading(reading.t_s, notice.of_sensor_fault(self._source.fault))
        if not (self._errors.measuring_failed and reading.state in (OK, GAP)):
            return reading
        explained = Reading(0, "")
        for name, value in reading.__dict__.items():
            setattr(explained, name, value)
        explained.state = notice.MEASURING_FAILED
        return explained
