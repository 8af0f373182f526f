"""What every file format is reduced to, before its columns have a meaning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np


@dataclass
class Table:
    """Numbers, one row a sample, with NaN for a cell that holds none."""

    names: list[str] | None  # as the file spells them, if it does
    head: np.ndarray  # the first rows, from which everything is inferred
    rest: Iterator[np.ndarray]
    clock_columns: frozenset[int]  # written as a time of day, and given here in seconds
    fraction_read: Callable[[], float]
    notes: list[str]  # what was assumed or left out; reading the rest may add to them
    rate_hz: float | None = None  # where the format states it
    first_row: int = 0  # the rows before the head held nothing
    has_unnamed_values: bool = False  # the header is shorter than the rows
    overlong_rows: int = 0  # read so far; each is given as NaN
    unreadable: dict[int, str] = field(default_factory=dict)  # by column, its first such cell
