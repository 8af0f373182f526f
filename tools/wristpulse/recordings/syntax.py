"""How a text parts its cells and names them: delimited, labelled (`red=1`, `IR[2]`) or JSON."""

import csv
import json
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from wristpulse.errors import UserError
from wristpulse.recordings import limits
from wristpulse.recordings.cells import is_value

SEPARATORS = ("\t", ";", "|", ",", None)  # None is any run of spaces
_LABELLED = re.compile(
    r"(?<![A-Za-z_])([A-Za-z_][\w()]{0,40}+)\s*+[=:\[]\s*+"
    r"([-+]?(?>\d++(?:\.\d++)?|\.\d++)(?:[eE][-+]?\d++)?)(?![\d:])"
)
_COMMENT_MARK = re.compile(r"^\s*(?:#+|%|//)\s*(?=[^\W\d])")
_SPACED_UNIT = re.compile(r"(?<=\w) (?=[(\[])")
_RUN_LINES = 3  # a title may hold numbers, but not as many lines of them in a row

Split = Callable[[str], list[str]]
Meaning = Callable[[str], str | None]


@dataclass(frozen=True)
class Syntax:
    split: Split
    width: int
    names: list[str] | None
    first_line: int = 0
    is_delimited: bool = False
    separator: str | None = None
    has_unnamed_values: bool = False


def learn_syntax(lines: list[str], meaning: Meaning) -> Syntax:
    """From a file's first lines. `meaning` knows the names that mark a line as the header."""
    syntax = _learn_labels(lines) or _learn_delimited(lines, meaning)
    limits.check_columns(syntax.width)
    return syntax


def splitter(separator: str | None) -> Split:
    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.strip(" ()[]").split(separator)
        return next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))

    return split


def _labelled_cells(line: str) -> dict[str, str]:
    bare = line.strip(" \t\x1e[],")  # also an array with one object a line
    if bare.startswith("{"):
        try:
            return {name: str(value) for name, value in json.loads(bare).items()}
        except (ValueError, RecursionError):
            return {}
    return dict(_LABELLED.findall(line))


def _learn_labels(lines: list[str]) -> Syntax | None:
    labelled = [cells for cells in map(_labelled_cells, lines) if cells]
    if len(labelled) <= len(lines) / 2:
        return None
    counts = Counter(name for cells in labelled for name in cells)
    names = [name for name, count in counts.items() if count > len(labelled) / 10]
    if not names:
        return None
    blanks = [""] * len(names)
    return Syntax(lambda line: [*map(_labelled_cells(line).get, names, blanks)], len(names), names)


def _choose_separator(lines: list[str]) -> str | None:
    """The first that parts most of the lines that hold values."""
    numeric = [line for line in lines if re.match(r"[\W_]*\d", line)]
    if len(numeric) >= min(_RUN_LINES, len(lines) / 2):  # else rows begin with a word
        lines = numeric
    for separator in SEPARATORS:
        rows = [row for row in map(splitter(separator), lines) if len(row) > 1]
        if sum(any(map(is_value, row)) for row in rows) > len(lines) / 2:
            return None if separator == "," and _has_decimal_commas(lines) else separator
    return next((mark for mark in "\t;" if any(mark in line for line in lines)), ",")


def _has_decimal_commas(lines: list[str]) -> bool:
    """As in `0,04 98163 121000`, where commas leave cells of several numbers and spaces do not."""

    def is_spaced(line: str) -> bool:
        cells = splitter(",")(line)
        return sum(map(is_value, splitter(None)(line))) > sum(map(is_value, cells)) and any(
            len(cell.split()) > 1 and not is_value(cell) for cell in cells
        )

    return not any(", " in line for line in lines) and sum(map(is_spaced, lines)) > len(lines) / 2


def _learn_delimited(lines: list[str], meaning: Meaning) -> Syntax:
    separator = _choose_separator(lines)
    split = splitter(separator)
    rows = [split(line) for line in lines]
    limits.check_columns(sorted(map(len, rows))[len(rows) // 2])
    counts = [sum(map(is_value, row)) for row in rows]
    if not any(counts):
        raise UserError("it holds no samples; expected one a line, such as t_s,red,ir")
    # Of equally common counts the last, as a title comes first.
    usual = Counter(filter(None, reversed(counts))).most_common(1)[0][0]
    width = Counter(
        len(row) for row, count in zip(rows, counts, strict=True) if count == usual
    ).most_common(1)[0][0]
    words = [sum(bool(re.search(r"[^\W\d]", c)) and not is_value(c) for c in r) for r in rows]
    data = [i for i, count in enumerate(counts) if count >= usual or (count and not words[i])]
    runs = (
        i for i, later in zip(data, data[_RUN_LINES - 1 :], strict=False) if later - i < _RUN_LINES
    )
    headers = {
        index: _header_cells(lines[index], separator)
        for index in range(next(runs, data[-1]))
        if words[index] and index not in data
    }

    def merit(index: int) -> tuple[int, bool, int]:
        known = {meaning(name) for name in headers[index]} - {None}
        return len(known), len(headers[index]) == width, words[index]

    # Without a known name, only a line about as wide as the rows, and before them, is a header.
    best = max(
        (
            index
            for index, names in headers.items()
            if (separator and merit(index)[0] > 1)
            or (len(names) <= width + 1 and merit(index)[0] and len(names) >= usual - 1)
            or (len(names) <= width + 1 and words[index] >= usual - 1 and index < data[0])
        ),
        key=merit,
        default=None,
    )
    if best is None:
        return Syntax(split, width, None, data[0], True, separator)
    names = headers[best]
    data = [index for index in data if index > best]
    beyond = sum(any(map(is_value, rows[index][len(names) :])) for index in data)
    # Between spaces, a name of two words would shift all after it.
    unclear = beyond > len(data) / 2 or (separator is None and len(names) > width)
    width = max(width, len(names)) if separator else width
    names = [*names, *[""] * width][:width]
    first = next(
        i for i in range(best + 1, data[0] + 1) if counts[i] >= max(1, usual - 1) or i in data
    )
    return Syntax(split, width, names, first, True, separator, unclear)


def _header_cells(line: str, separator: str | None) -> list[str]:
    line = _COMMENT_MARK.sub("", line)
    if separator is None:
        line = _SPACED_UNIT.sub("", line)
    return [cell.strip() for cell in splitter(separator)(line)]
