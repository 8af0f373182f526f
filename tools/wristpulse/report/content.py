"""The pieces of a section, as assets/report.js takes them. Every string is shown as text."""

import base64
import zlib
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

Json = dict[str, Any]

MOST_ROWS = 200
_UNITS_S = (("d", 86400), ("h", 3600), ("min", 60), ("s", 1))
_DAYS_FROM_S = 2 * 86400


class Row(NamedTuple):
    """span_s: what the charts show when the row is chosen. state: gives the row its colour."""

    cells: Sequence[str]
    span_s: tuple[int, int] | None = None
    state: str | None = None


def tile(label: str, value: str, unit: str = "", *details: str, badge: str = "") -> Json:
    return {"label": label, "value": value, "unit": unit, "details": details, "badge": badge}


def table(head: Sequence[str], rows: Sequence[Row], caption: str = "") -> Json:
    return {"head": head, "rows": [row._asdict() for row in rows], "caption": caption}


def card(
    title: str, tiles: Sequence[Json] = (), tables: Sequence[Json] = (), notes: Sequence[str] = ()
) -> Json:
    filled = [each for each in tables if each["rows"]]
    return {"title": title, "tiles": tiles, "tables": filled, "notes": notes}


def packed(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(zlib.compress(values.astype(dtype).tobytes())).decode()


def duration(seconds: float) -> str:
    """In its largest unit and the next."""
    whole_s = round(seconds)
    units = _UNITS_S if whole_s >= _DAYS_FROM_S else _UNITS_S[1:]
    for (unit, unit_s), (next_unit, next_s) in pairwise(units):
        if whole_s >= unit_s:
            rest = whole_s % unit_s // next_s
            return f"{whole_s // unit_s} {unit}" + f" {rest} {next_unit}" * bool(rest)
    return f"{whole_s} s"


def share(part: float, whole: float) -> str:
    """A little is never rounded to none, nor nearly all to all."""
    pct = 100 * part / whole if whole else 0
    if 0 < pct < 0.1:
        return "< 0.1 %"
    if 99.9 < pct < 100:
        return "> 99.9 %"
    return f"{pct:.1f} %" if 0 < pct < 10 or 99 < pct < 100 else f"{pct:.0f} %"
