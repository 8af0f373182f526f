"""The watch face: keeps the display in step with the readings, a little work at a time."""

from micropython import const

from firmware.ui import notice
from firmware.ui.fonts import BOLD, MARKS
from firmware.ui.screens import SCREENS, signal_bars
from firmware.ui.text import RIGHT, Field
from firmware.ui.wave import Wave
from firmware.vitals.reading import Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from framebuf import FrameBuffer

    from drivers.ssd1306 import SSD1306

_TICKS_MASK = const(0x3FFFFFFF)
_STALE_MS = const(3000)  # a reading that nothing has replaced by then is taken down
_IDLE_MS = const(1000)


class Face:
    """`show` and `press` only take note. Call `tick` after them, and whenever it asks."""

    def __init__(self, display: "SSD1306") -> None:
        self._display = display
        self._wave = Wave(display)
        self._reading = Reading(0, notice.STARTING)
        self._is_new = False
        self._age_ms = 0
        self._last_ms = -1
        self._page = 0
        self._layout: tuple[int, str | None] | None = None  # page, and the state explained
        self._fields: list[Field] = []
        self._checked = 0  # how many of the fields are up to date
        self._hearts: tuple[int, int, int, int, FrameBuffer, FrameBuffer] | None = None
        self._beating: bool | None = None

    def show(self, reading: Reading) -> None:
        self._reading = reading
        self._is_new = True

    def press(self) -> None:
        """Step to the next screen."""
        self._page = (self._page + 1) % len(SCREENS)
        self._checked = 0

    def tick(self, now_ms: int) -> int:
        """Draw or send a little; returns the ms until the next call. OSError passes up."""
        elapsed_ms = 0 if self._last_ms < 0 else (now_ms - self._last_ms) & _TICKS_MASK
        self._last_ms = now_ms
        self._age_ms = min(self._age_ms + elapsed_ms, _STALE_MS)
        display = self._display
        if not display.is_on:
            return _IDLE_MS
        wait_ms = self._wave.play(elapsed_ms)
        if self._is_new:
            self._is_new = False
            self._age_ms = self._checked = 0
            self._wave.push(self._reading)
            display.ping()
            return 0
        if self._age_ms >= _STALE_MS and self._reading.state != notice.STALE:
            self.show(Reading(0, notice.STALE))
            return 0
        if not self._checked and self._lay_out():
            return 0
        while self._checked < len(self._fields):
            self._checked += 1
            if self._fields[self._checked - 1].update(display, self._reading):
                return 0
        if self._hearts and self._wave.beating != self._beating:
            self._draw_heart()
        display.flush()
        return 0 if display.pending else wait_ms or _IDLE_MS

    def _lay_out(self) -> bool:
        """Start afresh if the screen, or its reason for having no value, has changed."""
        screen = SCREENS[self._page]
        state = None if screen.has_value(self._reading) else self._reading.state
        if (self._page, state) == self._layout:
            return False
        self._layout = (self._page, state)
        self._display.fill(0)
        self._display.mark(0, 0, 128, 64)
        self._fields = notice.fields(state) if state else screen.fields()
        if state or screen.title:
            dots = "." * self._page + "o" + "." * (len(SCREENS) - self._page - 1)
            self._fields += [
                Field(0, 0, BOLD, screen.title),
                Field(106, 0, MARKS, dots, RIGHT),
                Field(128, 0, MARKS, signal_bars, RIGHT),
            ]
        self._wave.restart(128 if state else screen.wave_width)
        self._hearts = self._beating = None
        if screen.beat_mark and not state:
            x, y, font = screen.beat_mark
            full, width = font.glyph("H")
            self._hearts = (x, y, width, font.height, full, font.glyph("h")[0])
        return True

    def _draw_heart(self) -> None:
        assert self._hearts
        self._beating = self._wave.beating
        x, y, width, height, full, resting = self._hearts
        self._display.blit(full if self._beating else resting, x, y)
        self._display.mark(x, y, width, height)
