"""The report of a watch's history."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from wristpulse.errors import UserError


def write_history_report(rows: Iterable[Mapping[str, Any]], path: Path, title: str) -> None:
    """rows: one a minute, oldest first. Raises `UserError` if the page cannot be written."""
    raise UserError("this version cannot draw a history yet; export it as CSV")
