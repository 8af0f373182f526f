"""An xlsx workbook's sheets as lines, so that they are understood just as text is."""

import datetime
import os
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, BinaryIO

from wristpulse.errors import UserError, require
from wristpulse.recordings import limits
from wristpulse.recordings.lines import Lines
from wristpulse.recordings.source import Source, library_errors

_KIND = "an xlsx workbook"
_SHEET_ROWS = 1 << 20  # the format's own limit
_BATCH_ROWS = 512
_LOOK_ROWS = 200


def is_workbook(source: Source) -> bool:
    return source.start.startswith(b"PK\x03\x04")


def workbook_lines(source: Source, is_wanted: Callable[[str], bool]) -> Lines:
    """The first sheet with a wanted column name, or else the first that holds anything."""
    notes: list[str] = []
    fraction = [0.0]

    def batches() -> Iterator[list[str]]:
        with library_errors(_KIND):
            file = source.own_file(_KIND).open("rb")
        with file:
            with library_errors(_KIND):
                sheet = _choose_sheet(file, is_wanted, notes)
                total = sheet.max_row or _SHEET_ROWS
                sheet.reset_dimensions()  # some programs state too few rows
                rows = islice(sheet.iter_rows(values_only=True), _SHEET_ROWS)
            while True:
                with library_errors(_KIND):
                    batch = [_line(row) for row in islice(rows, _BATCH_ROWS)]
                if not batch:
                    return
                fraction[0] = min(1.0, fraction[0] + len(batch) / total)
                yield list(filter(str.strip, batch))

    return Lines(batches(), lambda: fraction[0], notes)


def _choose_sheet(file: BinaryIO, is_wanted: Callable[[str], bool], notes: list[str]) -> Any:
    _check_archive(file)
    book = require("openpyxl", "xlsx").load_workbook(
        file, read_only=True, data_only=True, keep_links=False
    )
    filled, named = [], []
    for sheet in book.worksheets:
        rows = sheet.iter_rows(max_row=_LOOK_ROWS, max_col=limits.MAX_COLUMNS, values_only=True)
        cells = [cell for row in rows for cell in row if cell is not None]
        if cells:
            filled.append(sheet)
        if any(is_wanted(cell) for cell in cells if isinstance(cell, str)):
            named.append(sheet)
    sheet = (named or filled or book.worksheets)[0]
    if len(filled) > 1:
        notes.append(f"of {len(filled)} sheets, {sheet.title!r} was read; save any other as CSV")
    return sheet


def _check_archive(file: BinaryIO) -> None:
    """The sizes that a zip states can be trusted, as no more than that is ever unpacked."""
    import zipfile  # only workbooks pay for it

    with zipfile.ZipFile(file) as archive:
        parts = archive.infolist()
    if not any(part.filename.startswith("xl/") for part in parts):
        raise UserError("it is a zip archive but no xlsx workbook; unpack it, or save it as CSV")
    size = sum(part.file_size for part in parts)
    held = sum(part.file_size for part in parts if not part.filename.startswith("xl/worksheets/"))
    if size > limits.MAX_WORKBOOK_BYTES or held > limits.MAX_WORKBOOK_PART_BYTES:
        raise UserError(
            f"it unpacks to over the limit of {limits.MAX_WORKBOOK_BYTES / 1e9:g} GB, or"
            f" {limits.MAX_WORKBOOK_PART_BYTES / 1e6:g} MB beside its sheets; save it as CSV"
        )
    limits.check_unpacked(size, file.seek(0, os.SEEK_END))


def _line(row: tuple[object, ...]) -> str:
    line = "\t".join(map(_text, row)).rstrip("\t")
    limits.check_line(len(line))
    return line


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        cell = cell.total_seconds()
    if isinstance(cell, float):
        return f"{cell:.16e}"  # exact, and never mistaken for thousands as 98.163 may be
    return "" if cell is None else " ".join(str(cell).split())
