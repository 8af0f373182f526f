"""A watch's history on the PC: fetching it, the SQLite file, and CSV (docs/history.md)."""

from wristpulse.history.database import COLUMNS, read_rows

__all__ = ["COLUMNS", "read_rows"]
