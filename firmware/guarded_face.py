"""The face as a part: it outlasts a missing display or a failing screen, and may stay dark."""

import time

from micropython import const

from firmware import heap
from firmware.check_runner import CheckRunner
from firmware.part import IDLE_MS, Part
from firmware.ui.button import LONG
from firmware.ui.pages import PAGES, open_page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from drivers.ssd1306 import SSD1306
    from firmware.error_log import ErrorLog
    from firmware.recorder import Recorder
    from firmware.sampling.source import Source
    from firmware.storage.calibration_keeper import CalibrationKeeper
    from firmware.ui.face import Face
    from firmware.ui.screens import Screen
    from firmware.vitals.reading import Reading

_RETRY_MS = const(1000)
_SCREEN_RETRY_MS = const(5000)
_FRESH_MS = const(1500)
# In memory only while the screen is lit. Each imports only those before it, so each step is short.
_DRAWING = (
    "firmware.ui.text",
    "firmware.ui.fonts",
    "firmware.ui.notice",
    "firmware.ui.screens",
    "firmware.ui.wave",
    "firmware.ui.face",
)


class GuardedFace(Part):
    """After any break the face is built anew, so that nothing old is left on the panel.

    present: the display answered when it was last spoken to.
    lit: the screen is on. Unless the setting `screen` is "on", it stays so for `lit_ms`.
    checks: the spot check, which the button starts and ends.
    job: slow work that a press has begun; it gets a turn for each `yield`, and drawing waits.
    """

    name = "screen"
    recorder: "Recorder"
    job: "Iterator[None] | None" = None

    def __init__(
        self,
        open_display: "Callable[[], SSD1306]",
        source: "Source",
        errors: "ErrorLog",
        screen: str,
        lit_ms: int,
        calibration: "CalibrationKeeper",
    ) -> None:
        self.present = False
        self.checks = CheckRunner()
        self._open_display = open_display
        self._source = source
        self._errors = errors
        self._calibration = calibration
        self._untouched_s = 0
        self._always_on, self.lit, self._lit_ms = screen == "on", screen != "off", lit_ms
        self._display: SSD1306 | None = None
        self._face: Face | None = None
        self._reading: Reading | None = None
        self._page = 0
        self._retry_ms = self._dark_ms = self._read_ms = time.ticks_ms()
        self._pop_up: tuple[str, tuple[object, ...]] | None = None
        self._popped: Screen | None = None
        self._loaded = 0
        while self.lit and self._load_next():
            pass

    def pop_up(self, name: str, *arguments: object) -> None:
        """Light the screen and show `Page(*arguments)` of this module in `pages` until a press."""
        self._pop_up, self._popped = (name, arguments), None
        self._light()

    def start(self) -> None:
        if self.lit:
            self._light()
        self._connect(time.ticks_ms())

    def show(self, reading: "Reading") -> None:
        self._reading, self._read_ms = reading, time.ticks_ms()
        if self._face is not None:
            self._pass_on(self._face, reading)
        if self._popped and self._popped.patience_s:
            self._untouched_s += 1
            if self._untouched_s > self._popped.patience_s:
                self._pop_up = self._popped = None
                self._cover()
        if self.checks.screen:
            if self.checks.add(reading):
                self._light()
            self._cover()

    def press(self, kind: int) -> None:
        was_lit, checks = self.lit, self.checks
        self._light()
        if not was_lit or self.job or self._loaded < len(_DRAWING):
            return
        if self._face is not None and self._face.offer(kind):
            return
        if self._pop_up:
            self._pop_up = self._popped = None
        elif checks.screen:
            if kind == LONG or not checks.running:
                checks.end()
        elif kind == LONG and PAGES[self._page] == "pressure":
            self.pop_up("cuff", self._calibration)
        elif kind == LONG and PAGES[self._page] == "record":
            self.job = self.recorder.load("shelf").toggle(self.recorder, self.pop_up)
        elif kind == LONG:
            checks.begin(quick=PAGES[self._page] != "check")
        else:
            self._page = (self._page + 1) % len(PAGES)
            if self._face is not None:
                self._face.press()
        self._cover()

    def _light(self) -> None:
        self._retry_ms = time.ticks_ms()
        self._dark_ms = time.ticks_add(self._retry_ms, self._lit_ms)
        self.lit = True
        self._untouched_s = 0

    def _cover(self) -> None:
        if self._face is not None:
            self._face.cover(self._popped or self.checks.screen)

    def tick(self, now_ms: int) -> int:
        if self.job:
            for _ in self.job:
                return 0
            self.job = None
        if not self._always_on:
            if self.lit and time.ticks_diff(self._dark_ms, now_ms) <= 0:
                self.close()
            if not self.lit:
                if self._loaded and not (self.checks.screen or self._pop_up):
                    self._loaded = 0
                    heap.forget(*_DRAWING)
                return IDLE_MS
        try:
            if self.checks.load():
                self._cover()
                return 0
            if self._face is None:
                return self._recover(now_ms)
            if not self._pop_up or self._popped:
                return self._face.tick(now_ms)
            self._popped = open_page(*self._pop_up)
            self._cover()
        except OSError:
            self.present = False
            self._face = None
            self._retry_ms = now_ms
        except Exception as error:
            self._errors.note("screen %d" % (self._page + 1), error)
            if self._face is None:  # not even the notice can be shown
                self._darken()
                return _RETRY_MS
            face, self._face = self._face, None
            self._retry_ms = time.ticks_add(now_ms, _SCREEN_RETRY_MS)
            face.draw_failure()
        return 0

    def close(self) -> None:
        self._face = None
        self.lit = False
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
            if not self._load_next():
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
            self._display.power(self.lit)
        except OSError:
            self.present = False
            return
        self.present = True
        if self.lit:
            from firmware.ui.face import Face

            face = Face(self._display)
            for _ in range(self._page):
                face.press()
            if self._reading and time.ticks_diff(now_ms, self._read_ms) < _FRESH_MS:
                self._pass_on(face, self._reading)
            self._face = face
            self._cover()

    def _pass_on(self, face: "Face", reading: "Reading") -> None:
        face.show(reading, self._source.fault, self._errors.measuring_failed)

    def _load_next(self) -> bool:
        """Import one more of the modules that drawing needs; False once all are there."""
        if self._loaded == len(_DRAWING):
            return False
        __import__(_DRAWING[self._loaded])
        self._loaded += 1
        return True
