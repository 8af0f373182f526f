"""Keeps a missing or failing display from stopping the measurement."""

import time

from micropython import const

from firmware.ui.face import Face

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from drivers.ssd1306 import SSD1306
    from firmware.vitals.reading import Reading

_RETRY_MS = const(1000)
_LIT_MS = const(15_000)


class GuardedFace:
    """A `Face` whose display is set up again after a bus error, as it may have lost power."""

    def __init__(self, open_display: "Callable[[], SSD1306]", always_on: bool = True) -> None:
        self._always_on = self._lit = always_on
        self._pressed_ms = 0
        self.present = False
        self._open_display = open_display
        self._display: SSD1306 | None = None
        self._face: Face | None = None
        self._connect(time.ticks_ms())

    def show(self, reading: "Reading") -> None:
        if self._face is not None:
            self._face.show(reading)

    def press(self) -> None:
        self._pressed_ms = time.ticks_ms()
        if not self._lit:
            self._lit = True
            self._connect(self._pressed_ms)
        elif self._face is not None:
            self._face.press()

    def tick(self, now_ms: int) -> int:
        if self._lit and not self._always_on:
            if time.ticks_diff(now_ms, self._pressed_ms) >= _LIT_MS:
                self._lit = False
                self.close()
        if not self._lit:
            return _LIT_MS
        if self.present and self._face is not None:
            try:
                return self._face.tick(now_ms)
            except OSError:
                self.present = False
        since_ms = time.ticks_diff(now_ms, self._tried_ms)
        if 0 <= since_ms < _RETRY_MS:
            return _RETRY_MS - since_ms
        self._connect(now_ms)
        return 0

    def close(self) -> None:
        """Darken the panel, which would otherwise show the last reading for ever."""
        if self._display is not None:
            try:
                self._display.power(False)
            except OSError:
                pass

    def _connect(self, now_ms: int) -> None:
        self._tried_ms = now_ms
        try:
            if self._display is None:
                self._display = self._open_display()
                self._face = Face(self._display)
            else:
                self._display.init()
            self._display.power(self._lit)
            self.present = True
        except OSError:
            pass
