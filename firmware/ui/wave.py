"""The live wave and the beat mark: each second's pulse, played out over the next."""

import micropython
from micropython import const

from firmware import heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.ssd1306 import SSD1306
    from firmware.vitals.reading import Reading

_TOP = const(48)  # the two lowest pages
_ROWS = const(16)
_MIDDLE_ROW = 8.0
_ROWS_PER_UNIT = 7.2
_COLUMNS_PER_S = const(25)
_COLUMN_MS = const(40)
_STEP_MS = const(120)  # a step costs far more than a column does
_STEP_LIMIT = const(12)  # columns drawn in one step, when catching up
_GAP = const(5)  # blank columns ahead of the pen
_RESERVE_MS = const(400)  # held back, so that a late reading does not stop the pen
_BACKLOG = const(48)  # more columns waiting than this, and the pen hurries
_QUEUE = const(128)
_BEAT_COLUMNS = const(3)
_NO_ROW = const(255)

_lock_heap = getattr(micropython, "heap_lock", lambda: None)
_unlock_heap = getattr(micropython, "heap_unlock", lambda: None)


class Wave:
    """A pen that sweeps over the old trace, so that a step changes only a few columns."""

    def __init__(self, display: "SSD1306") -> None:
        self._display = display
        self._rows = bytearray(_QUEUE)
        self._beats = bytearray(_QUEUE)
        self._next = self._waiting = 0
        self._beat_lag = self._beat_left = 0
        self._owed_ms = 0
        self.restart(0)

    @property
    def beating(self) -> bool:
        return self._beat_left > 0

    def restart(self, width: int) -> None:
        """Begin again on a blank strip of `width` columns; 0 hides the trace."""
        self._width = width
        self._x = 0
        self._row = _NO_ROW
        self._drawn = False

    def push(self, reading: "Reading") -> None:
        """Queue a reading's wave and beats. One with no wave wipes the trace."""
        if reading.wave is None or self._waiting > _QUEUE // 2:
            self._wipe()
        if reading.wave is None:
            return
        if not self._waiting:
            self._owed_ms = -_RESERVE_MS
        at = self._next + self._waiting
        levels = reading.wave[:: max(len(reading.wave) // _COLUMNS_PER_S, 1)]
        rows = self._rows
        for row in (levels * -_ROWS_PER_UNIT + _MIDDLE_ROW).tolist():
            rows[at % _QUEUE] = (int(row) if row < _ROWS else _ROWS - 1) if row > 0 else 0
            at += 1
        self._waiting = at - self._next
        # A beat can be found after the pen has passed it. Delaying all alike keeps the rhythm.
        self._beat_lag = max(self._beat_lag - 1, 0)
        for ago_s in reading.beats_ago_s:
            ahead = self._waiting - int(ago_s * _COLUMNS_PER_S)
            if ahead > -_COLUMNS_PER_S:
                self._beat_lag = max(self._beat_lag, -ahead)
                self._beats[(self._next + ahead + self._beat_lag) % _QUEUE] = 1

    def play(self, elapsed_ms: int) -> int:
        """Draw the columns that are due. Returns the ms until more are, or 0 if none wait."""
        if not self._waiting:
            self._beat_left = 0
            return 0
        self._owed_ms += elapsed_ms
        if self._owed_ms >= _STEP_MS:
            count = self._owed_ms // _COLUMN_MS
            self._owed_ms %= _COLUMN_MS
            count += self._waiting > _BACKLOG
            if count > _STEP_LIMIT or count > self._waiting:
                count = min(self._waiting, _STEP_LIMIT)
            if heap.may_lock:
                self._step_off_heap(count)
            else:
                self._step(count)
        return _STEP_MS - self._owed_ms

    def _step_off_heap(self, count: int) -> None:
        """With the heap locked, large frames go on the stack: see docs/performance.md."""
        _lock_heap()  # Ctrl-C strikes only at jumps, so not between this and the `try`
        try:
            self._step(count)
        finally:
            _unlock_heap()

    def _step(self, count: int) -> None:
        display, width = self._display, self._width
        if self._x >= width:
            self._x = 0
            self._row = _NO_ROW
        x, last = self._x, self._row
        if width:
            if count > width - x:
                self._owed_ms += (count - width + x) * _COLUMN_MS
                count = width - x
            span = count + _GAP if x + count + _GAP < width else width - x
            display.fill_rect(x, _TOP, span, _ROWS, 0)
            display.mark(x, _TOP, span, _ROWS)
            self._drawn = True
        at, rows, beats = self._next, self._rows, self._beats
        for _ in range(count):
            if beats[at]:
                beats[at] = 0
                self._beat_left = _BEAT_COLUMNS
            elif self._beat_left:
                self._beat_left -= 1
            row = rows[at]
            if width:
                if last == row or last == _NO_ROW:  # noqa: SIM109  (a tuple would allocate)
                    display.vline(x, _TOP + row, 1, 1)
                elif row < last:
                    display.vline(x, _TOP + row, last - row, 1)
                else:
                    display.vline(x, _TOP + last + 1, row - last, 1)
            last = row
            x += 1
            at = (at + 1) % _QUEUE
        self._next, self._x, self._row = at, x, last
        self._waiting -= count

    def _wipe(self) -> None:
        if self._drawn:
            self._display.fill_rect(0, _TOP, self._width, _ROWS, 0)
            self._display.mark(0, _TOP, self._width, _ROWS)
        self._beats = bytearray(_QUEUE)
        self._waiting = 0
        self.restart(self._width)
