"""The history as CSV."""

import csv
from collections.abc import Iterable
from typing import TextIO

from wristpulse.history.database import COLUMNS, Row

_CSV_COLUMNS = (*COLUMNS, "watch_name")
_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(rows: Iterable[Row], stream: TextIO) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(_CSV_COLUMNS)
    writer.writerows([_cell(row[name]) for name in _CSV_COLUMNS] for row in rows)


def _cell(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text, wherever it may part the line."""
    if not isinstance(value, str):
        return value
    pieces = " ".join(value.split()).split(";")
    return ";".join(
        "'" + piece if piece.lstrip(' "').startswith(_FORMULA_STARTS) else piece
        for piece in pieces
    )
