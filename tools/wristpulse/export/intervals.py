"""Measurements in any order, summed up by the clock's intervals."""

import contextlib
import sqlite3
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wristpulse.errors import UserError

_INSERT = "INSERT OR IGNORE INTO measured VALUES (?, ?, ?, ?, ?, ?)"
_SUMMARIES = """
    SELECT start_s / :length_s * :length_s AS slot_s, vital, min(start_s), max(start_s + span_s),
        sum(value * weight) / sum(weight), min(lowest)
    FROM measured GROUP BY slot_s, vital ORDER BY slot_s, vital"""


class Measurement(NamedTuple):
    start_s: int  # Unix time
    span_s: int
    vital: str
    value: float
    lowest: float
    weight: float  # the seconds that `value` stands for


class Summary(NamedTuple):
    start_s: int  # of the first measurement
    end_s: int  # of the last
    mean: float
    lowest: float


class Interval(NamedTuple):
    start_s: int
    length_s: int
    vitals: dict[str, Summary]


def summarise(measurements: Iterable[Measurement], length_s: int) -> Iterator[Interval]:
    """Oldest first. A measurement that is given twice, as by overlapping files, counts once."""
    try:
        # A nameless database spills into a temporary file, so memory stays flat.
        with contextlib.closing(sqlite3.connect("")) as sql:
            sql.execute(
                "CREATE TABLE measured (start_s, span_s, vital, value REAL, lowest, weight,"
                " PRIMARY KEY (start_s, span_s, vital)) WITHOUT ROWID"
            )
            sql.executemany(_INSERT, measurements)
            interval = None
            for slot_s, vital, *summary in sql.execute(_SUMMARIES, {"length_s": length_s}):
                if interval is None or interval.start_s != slot_s:
                    if interval:
                        yield interval
                    interval = Interval(slot_s, length_s, {})
                interval.vitals[vital] = Summary(*summary)
            if interval:
                yield interval
    except sqlite3.OperationalError as error:
        raise UserError(
            f"cannot sort the readings ({error}); make room for temporary files"
        ) from None
