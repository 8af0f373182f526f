"""Numbers and times of day, as people and spreadsheets spell them."""

import math
import re
from datetime import UTC, datetime

_GROUPING = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f](?=\d{3})")
_CLOCK = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[T ,]+)?"
    r"(?:(?P<hours>\d\d?):)?(?P<minutes>\d\d?):(?P<seconds>\d\d(?:[.,]\d+)?)"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)


def number(cell: str) -> float:
    """The cell's value, or NaN."""
    try:
        return float(cell)
    except ValueError:
        cell = _GROUPING.sub("", cell.strip().lstrip("'").replace("\u2212", "-"))
    if cell.count(",") == 1 and cell.rfind(",") > cell.rfind("."):
        cell = cell.replace(".", "").replace(",", ".")
    elif cell.count(".") > 1:
        cell = cell.replace(".", "")
    try:
        return float(cell.replace(",", ""))
    except ValueError:
        return math.nan


def clock_s(cell: str) -> float:
    """Seconds since 1970 for an ISO date and time, since midnight for other times, or NaN."""
    cell = cell.strip()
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


def is_value(cell: str) -> bool:
    return math.isfinite(number(cell)) or math.isfinite(clock_s(cell))
