"""Numbers and times of day, as people and spreadsheets spell them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime

_MAX_CHARS = 80  # no number or date is longer, and the patterns below are slow on what is
_NO_VALUE = {"nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "---", "?"}
_GROUPING = re.compile(r"(?<=\d)(?<!\d{4})[ '\u2019\u00a0\u202f](?=\d{3}(?!\d))")
_UNIT = re.compile(r"(?<=\d) ?(?:[mu\u03bcn]?s|g|m?V|counts?)$")
_MAYBE_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_WELL_GROUPED = re.compile(r"[-+]?\d{1,3}([.,])(?:\d\d\1)*\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_DECIMAL = re.compile(r"[-+]?[\d.,]*([.,])\d+")
_CLOCK = re.compile(
    r"(?:(?P<date>(?:\d{1,4}|[a-z]{3,9})[-/. ](?:\d\d?|[a-z]{3,9}),?[-/. ]\d{1,4})[T ,]+)?"
    r"(?:(?P<hours>\d\d?):)?(?P<minutes>\d\d?):(?P<seconds>\d\d(?:[.,]\d+)?)"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)


def number(cell: str) -> float:
    """The cell's value, or NaN."""
    try:
        return float(cell)
    except ValueError:
        if not cell or len(cell.strip()) > _MAX_CHARS:
            return math.nan
        cell = unicodedata.normalize("NFKC", cell).strip().lstrip("'").replace("\u2212", "-")
        cell = _GROUPING.sub("", _UNIT.sub("", cell))
    if cell.count(",") + cell.count(".") > 1 and not _WELL_GROUPED.fullmatch(cell):
        return math.nan  # a date such as 4.3.2026, or two numbers run together
    if cell.count(",") == 1 and cell.rfind(",") > cell.rfind("."):
        cell = cell.replace(".", "").replace(",", ".")
    elif cell.count(".") > 1:
        cell = cell.replace(".", "")
    try:
        return float(cell.replace(",", ""))
    except ValueError:
        return math.nan


def grouping_mark(columns: Sequence[Sequence[str]]) -> str:
    """The mark that parts thousands in cells such as `98,163`, where other cells settle it."""
    decimal: set[str] = set()
    doubtful: set[str] = set()
    for column in columns:
        for cell in map(str.strip, column):
            if len(cell) > _MAX_CHARS:
                continue
            if match := _MAYBE_GROUPED.fullmatch(cell):
                doubtful.add(match[1])
            elif match := _DECIMAL.fullmatch(cell):
                decimal.add(match[1])
    marks = doubtful - decimal
    if len(marks) == 1 and not decimal:
        # A column with three decimals throughout has no whole numbers, such as 998.
        return marks.pop() if any(map(_mixes_whole_and_marked, columns)) else ""
    return marks.pop() if len(marks) == 1 else ""


def _mixes_whole_and_marked(column: Sequence[str]) -> bool:
    cells = [cell.strip() for cell in column]
    return any(map(_MAYBE_GROUPED.fullmatch, cells)) and any(
        c.lstrip("-").isdigit() for c in cells
    )


def clock_s(cell: str) -> float:
    """Seconds since 1970 for an ISO date and time, since midnight for other times, or NaN."""
    cell = unicodedata.normalize("NFKC", cell).strip()
    match = _CLOCK.fullmatch(cell)
    if not match:
        return math.nan
    if match["date"]:
        try:
            moment = datetime.fromisoformat(cell)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        except ValueError:
            pass  # day and month may be in either order, and the time alone is enough
    hours = int(match["hours"] or 0)
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].upper() == "PM")
    return hours * 3600 + int(match["minutes"]) * 60 + number(match["seconds"])


def means_no_value(cell: str) -> bool:
    return cell.strip().lower() in _NO_VALUE


def is_value(cell: str) -> bool:
    return math.isfinite(number(cell)) or math.isfinite(clock_s(cell))
