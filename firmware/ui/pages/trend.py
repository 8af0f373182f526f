"""Pulse and SpO2 over the last hours, from the history. Holding the button changes the span."""

from micropython import const

from firmware import heap
from firmware.storage.history import RECORD_S, History
from firmware.ui.button import LONG
from firmware.ui.fonts import TEXT
from firmware.ui.screens import Screen
from firmware.ui.text import RIGHT, Field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from drivers.ssd1306 import SSD1306
    from firmware.storage.history_format import Batch
    from firmware.vitals.reading import Reading

_COLUMNS = const(90)
_LEFT = const(19)
_HEIGHT = const(20)
_SPANS = ((1, "90 min"), (4, "6 h"), (16, "24 h"))  # minutes a column
_STEPS_A_READING = const(100)
_MOST_FILES = const(6)  # 27 hours, and the one being filled
_PIECE_BYTES = const(683)  # a sixth of a file
_NOT_SEEN = const(255)


class _Chart:
    """The lowest and the highest minute of each column."""

    def __init__(self, name: str, label: str, top: int, least_range: int, most: int) -> None:
        self.name = name
        self._label, self._top, self._least_range, self._most = label, top, least_range, most
        self._lows = bytearray([_NOT_SEEN] * _COLUMNS)
        self._highs = bytearray(_COLUMNS)

    def add(self, column: int, value: int | None) -> None:
        if value:
            self._lows[column] = min(self._lows[column], value)
            self._highs[column] = max(self._highs[column], value)

    def draw(self, display: "SSD1306", reading: "Reading") -> "Iterator[None]":
        top, low, high = self._top, min(self._lows), max(self._highs)
        display.fill_rect(0, top, 128, _HEIGHT + 1, 0)
        display.vline(_LEFT - 2, top, _HEIGHT, 1)
        display.mark(0, top, 128, _HEIGHT + 1)
        if not high:
            Field(_LEFT + 4, top + 6, TEXT, "No %s yet" % self._label).update(display, reading)
            return
        high = min(high + max(self._least_range - high + low, 0) // 2, self._most)
        low = min(low, high - self._least_range)
        Field(_LEFT - 3, top, TEXT, str(high), RIGHT).update(display, reading)
        Field(_LEFT - 3, top + _HEIGHT - 7, TEXT, str(low), RIGHT).update(display, reading)
        yield
        unit = "%" if self._most == 100 else "bpm"
        Field(128, top + 6, TEXT, unit, RIGHT).update(display, reading)
        yield
        for column in range(_COLUMNS):
            if self._highs[column]:
                upper = (high - self._highs[column]) * (_HEIGHT - 1) // (high - low)
                lower = (high - self._lows[column]) * (_HEIGHT - 1) // (high - low)
                display.vline(_LEFT + column, top + upper, lower - upper + 1, 1)
        display.mark(0, top, 128, _HEIGHT)


class Page(Screen):
    """It is its own field, many times over: the face gives each field a turn of the main loop."""

    title = "Trend"
    wave_width = 0
    is_live = False

    def __init__(self) -> None:
        self._span = 0
        self._drawn_s = -1
        self._job: Iterator[None] | None = None

    def has_value(self, reading: "Reading") -> bool:
        return True

    def press(self, kind: int) -> bool:
        if kind == LONG:
            self._span = (self._span + 1) % len(_SPANS)
            self._drawn_s, self._job = -1, None
        return kind == LONG

    def fields(self) -> "list[Any]":
        self._drawn_s, self._job = -1, None
        return [
            Field(_LEFT - 2, 55, TEXT, lambda _: "-" + _SPANS[self._span][1]),
            Field(128, 55, TEXT, "Hold: span", RIGHT),
        ] + [self] * _STEPS_A_READING

    def update(self, display: "SSD1306", reading: "Reading") -> bool:
        history = History.active
        minute_s = history.minute_s if history else 0
        if self._job is None and self._drawn_s != minute_s:
            self._job = self._draw(display, reading, history, self._drawn_s < 0)
            self._drawn_s = minute_s
        for _ in self._job or ():
            return True
        self._job = None
        return False

    def _draw(
        self, display: "SSD1306", reading: "Reading", history: History | None, is_new: bool
    ) -> "Iterator[None]":
        if is_new:  # no chart may stand over another span's label
            display.fill_rect(0, 10, 128, 45, 0)
            display.mark(0, 10, 128, 45)
        charts = (_Chart("hr_bpm", "pulse", 11, 20, 255), _Chart("spo2_pct", "SpO₂", 34, 10, 100))
        column_s = _SPANS[self._span][0] * RECORD_S
        for batch, age_s in _recent(history, _COLUMNS * column_s) if history else ():
            if batch is None:
                yield
                continue
            for chart in charts:
                for minute in range(batch.count):
                    column = _COLUMNS - 1 - (age_s - minute * RECORD_S - 1) // column_s
                    if 0 <= column < _COLUMNS:
                        chart.add(column, batch.value(minute, chart.name))
                yield
        for chart in charts:
            yield
            yield from chart.draw(display, reading)


def _recent(history: History, span_s: int) -> "Iterator[tuple[Batch | None, int]]":
    """Newest first, with the age of each one's start. None only ends a step.

    An earlier boot's minutes are left out unless both its time and this boot's are known.
    """
    now_s, now_utc_s = history.clock.dated((history.minute_s, None))
    boot = origin_s = None  # UTC at running time 0 of the earlier boot in hand
    for batch in _newest_first(history):
        age_s = None
        if batch and batch.boot == history.boot:
            age_s = now_s - batch.running_s
        elif batch:
            if now_utc_s is None:
                return
            if batch.utc_s is not None:
                boot, origin_s = batch.boot, batch.utc_s - batch.running_s
            if batch.boot == boot and origin_s is not None:
                age_s = now_utc_s - origin_s - batch.running_s
        yield (None, 0) if age_s is None else (batch, age_s)
        if age_s is not None and age_s >= span_s:
            return


def _newest_first(history: History) -> "Iterator[Batch | None]":
    yield None
    yield heap.borrow("firmware.storage.history_writer").unwritten(history)
    layout = heap.borrow("firmware.storage.history_format")
    yield None
    files = heap.borrow("firmware.storage.history_files")
    yield None
    for number in reversed(files.numbers()[-_MOST_FILES:]):
        seen: list[tuple[int, int, int]] = []
        for at in reversed(range(0, files.FILE_BYTES, _PIECE_BYTES)):
            # Pieces overlap, so that each batch is whole in one.
            data = files.read(number, at, _PIECE_BYTES + layout.MOST_BATCH_BYTES)
            found = [batch for batch, _ in layout.batches(data) if batch]
            yield None
            for batch in reversed(found):
                key = (batch.boot, batch.running_s, batch.count)
                if key not in seen:
                    seen = seen[-3:] + [key]
                    yield batch
