"""Reports: one HTML page that needs no network (docs/report.md)."""

from wristpulse.report.history import write_history_report

__all__ = ["write_history_report"]
