"""Lines of text to a table: delimited, labelled (`red=1`, `IR[2]`) or JSON."""

import csv
import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from wristpulse.errors import UserError
from wristpulse.recordings.cells import clock_s, grouping_mark, is_value, number
from wristpulse.recordings.columns import meaning
from wristpulse.recordings.lines import TextFile
from wristpulse.recordings.table import Table

_HEAD_LINES = 4096
_SNIFF_LINES = 200
_SEPARATORS = ("\t", ";", "|", ",", None)  # None is any run of spaces
_MONITOR_STAMP = re.compile(r"\s*(\d\d?:\d\d:\d\d[.,]\d+) -> ")  # Arduino's serial monitor
_LABELLED = re.compile(r"([A-Za-z_][\w()]*)\s*[=:\[]\s*([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)(?![\d:])")

Split = Callable[[str], list[str]]


def read_text_table(path: Path) -> Table:
    return text_table(TextFile(path))


def text_table(file: TextFile) -> Table:
    lines, batches = file.start(_HEAD_LINES)
    parser = _Parser(lines[:_SNIFF_LINES])
    head = parser.parse(lines[parser.first_line :])
    rest: Iterator[np.ndarray] = (parser.parse(batch) for batch in batches if batch)
    return Table(parser.names, head, rest, parser.clock_columns, lambda: file.fraction_read)


def _labelled_cells(line: str) -> dict[str, str]:
    if line.lstrip().startswith("{"):
        try:
            return {name: str(value) for name, value in json.loads(line).items()}
        except (ValueError, RecursionError):
            return {}
    return dict(_LABELLED.findall(line))


def _splitter(separator: str | None) -> Split:
    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.strip(" ()[]").split(separator)
        return next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))

    return split


def _choose_separator(lines: list[str]) -> str | None:
    """The first that parts most of the lines that hold values."""
    lines = [line for line in lines if re.match(r"[\W_]*\d", line)] or lines
    for separator in _SEPARATORS:
        rows = [row for row in map(_splitter(separator), lines) if len(row) > 1]
        if sum(any(map(is_value, row)) for row in rows) > len(lines) / 2:
            return separator
    return ","


class _Parser:
    """Learns a file's syntax from its first lines, and then parses any of its lines."""

    def __init__(self, lines: list[str]) -> None:
        self.names: list[str] | None = None
        self.first_line = 0
        self._separator: str | None = None
        self._stamped = sum(bool(_MONITOR_STAMP.match(line)) for line in lines) > len(lines) / 2
        bare = [_MONITOR_STAMP.sub("", line) for line in lines]
        self._labelled = self._learn_labels(bare)
        if not self._labelled:
            self._learn_delimited(bare)
        if self._stamped:
            self._width += 1
            self.names = self.names and ["time", *self.names]
        rows = [self._cells(line) for line in lines[self.first_line :]]
        self.clock_columns = frozenset(
            column
            for column in range(self._width)
            if sum(math.isfinite(clock_s(row[column])) for row in rows) > len(rows) / 2
        )
        self._grouping = grouping_mark(list(zip(*rows, strict=True)))
        read = self._grouped_number if self._grouping else number
        self._converters = [
            clock_s if column in self.clock_columns else read for column in range(self._width)
        ]

    def _grouped_number(self, cell: str) -> float:
        return number(cell.replace(self._grouping, ""))

    def _learn_labels(self, lines: list[str]) -> bool:
        labelled = [cells for cells in map(_labelled_cells, lines) if cells]
        if len(labelled) <= len(lines) / 2:
            return False
        counts = Counter(name for cells in labelled for name in cells)
        names = [name for name, count in counts.items() if count > len(labelled) / 10]
        self.names, self._width = names, len(names)
        self._split: Split = lambda line: [
            *map(_labelled_cells(line).get, names, [""] * len(names))
        ]
        return True

    def _learn_delimited(self, lines: list[str]) -> None:
        self._separator = _choose_separator(lines)
        self._split = _splitter(self._separator)
        rows = [self._split(line) for line in lines]
        counts = [sum(map(is_value, row)) for row in rows]
        if not any(counts):
            raise UserError("it holds no samples; expected one a line, such as t_s,red,ir")
        usual = Counter(filter(None, counts)).most_common(1)[0][0]
        self._width = Counter(
            len(row) for row, count in zip(rows, counts, strict=True) if count == usual
        ).most_common(1)[0][0]
        words = [sum(bool(re.search(r"[^\W\d]", c)) and not is_value(c) for c in r) for r in rows]
        self.first_line = next(
            index
            for index, count in enumerate(counts)
            if count >= usual or (count and not words[index])
        )
        # Of title, header and units, the header is the first line with the most names.
        headers = [
            index
            for index in range(self.first_line)
            if words[index] >= max(1, usual - 1) and len(rows[index]) <= self._width + 1
        ]
        if headers:
            header = rows[
                max(headers, key=lambda index: (words[index], _plausibility(rows[index])))
            ]
            self.names = [*(cell.strip() for cell in header), *[""] * self._width][: self._width]

    def _cells(self, line: str) -> list[str]:
        if not self._stamped:
            cells = self._split(line)
        elif stamp := _MONITOR_STAMP.match(line):
            cells = [stamp[1], *self._split(line[stamp.end() :])]
        else:
            cells = []
        return cells[: self._width] + [""] * (self._width - len(cells))

    def parse(self, lines: list[str]) -> np.ndarray:
        """One row for each line that holds a sample, whole or damaged."""
        if not (self._labelled or self._stamped or self.clock_columns or self._grouping):
            try:
                rows = np.loadtxt(lines, delimiter=self._separator, comments=None, ndmin=2)
                if rows.shape[1] == self._width:
                    return rows
            except ValueError:
                pass  # some line is not plain numbers, so take them cell by cell
        rows = np.array(
            [
                [read(cell) for read, cell in zip(self._converters, cells, strict=True)]
                for cells in map(self._cells, lines)
            ]
        ).reshape(-1, self._width)
        return rows[~np.isnan(rows[:, int(self._stamped) :]).all(axis=1)]


def _plausibility(header: list[str]) -> int:
    return sum(meaning(name) is not None for name in header)
